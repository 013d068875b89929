<?xml version="1.0" encoding="UTF-8"?>
<!-- There are no dialogs, but without their index Calc shows an error as it starts. -->
<library:library xmlns:library="http://openoffice.org/2000/library" library:name="Xlhh" library:readonly="true" library:passwordprotected="false"/>
