<?xml version="1.0" encoding="UTF-8"?>
<library:library xmlns:library="http://openoffice.org/2000/library" library:name="Xlhh" library:readonly="true" library:passwordprotected="false">
  <library:element library:name="Entries"/>
</library:library>
