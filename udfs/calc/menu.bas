' On Linux the xlhh menu comes this way, to keep a LibreOffice that cannot start its Python from aborting.
Option Explicit

Private pathChecked As Boolean, pathMisleads As Boolean

Sub XlhhMenu(entry As String)
    If XlhhMisled() Then
        MsgBox {{other_python}}, 48, "xlhh"
    Else
        CreateUnoService("org.xlhh.Calc").trigger(entry)
    End If
End Sub

{{guard}}
