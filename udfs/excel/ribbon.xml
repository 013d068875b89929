<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="xlhhTab" label="xlhh">
        <group id="xlhhTemplates" label={{of_templates}}>
          <menu id="xlhhNew" {{new}} size="large" imageMso="FileNew">
            {{templates}}
          </menu>
          <menu id="xlhhEmpty" {{empty}} size="large" imageMso="FileNew">
            {{empty_templates}}
          </menu>
          <button id="xlhhRun" {{run}} tag="run" size="large" imageMso="MacroPlay" onAction="XlhhPress"/>
          <button id="xlhhCensus" {{census}} tag="census" imageMso="MacroPlay" onAction="XlhhPress"/>
          <button id="xlhhHalt" {{stop}} imageMso="Delete" onAction="XlhhStop"/>
        </group>
        <group id="xlhhData" label={{of_data}}>
          <button id="xlhhImport" {{import}} tag="import" size="large" imageMso="FileOpen" onAction="XlhhPress"/>
          <menu id="xlhhEncoding" {{encoding}} size="large" imageMso="ImportTextFile">
            {{encodings}}
          </menu>
          <button id="xlhhCheck" {{check}} tag="check" size="large" imageMso="DataValidation" onAction="XlhhPress"/>
          <button id="xlhhFit" {{fit}} tag="fit" size="large" imageMso="ChartTrendline" onAction="XlhhPress"/>
        </group>
        <group id="xlhhSupport" label={{of_support}}>
          <button id="xlhhLinks" {{repair}} size="large" imageMso="HyperlinkInsert" onAction="XlhhRepair"/>
          <button id="xlhhHelp" {{help}} tag="help" size="large" imageMso="Help" onAction="XlhhPress"/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
