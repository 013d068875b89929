<?xml version="1.0" encoding="UTF-8"?>
<components xmlns="http://openoffice.org/2010/uno-components">
  <component loader="com.sun.star.loader.Python" uri="xlhh_service.py">
    <implementation name="org.xlhh.Calc">
      <service name="org.xlhh.Calc"/>
    </implementation>
  </component>
</components>
