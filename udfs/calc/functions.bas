' xlhh's worksheet functions. `xlhh-addin install --libreoffice` writes this module, and `remove` removes it.
' Calc resolves a name in an .xlsx file only to a Basic function of the Standard library.
' With VBASupport a range arrives as itself: with its address, its error cells, and at once even if it is A:F.
Option VBASupport 1
Option Explicit

Private pathChecked As Boolean, pathMisleads As Boolean

Private Function XlhhCall(given As Variant) As Variant
    Dim arguments() As Variant, entry As Variant, answer As Variant, line1 As Variant, result() As Variant
    Dim r As Long, c As Long

    On Error GoTo Failed
    If XlhhMisled() Then
        XlhhCall = Array("#VALUE!", {{other_python}})
        Exit Function
    End If
    ReDim arguments(0 To UBound(given))
    For r = 0 To UBound(given)
        entry = CreateUnoStruct("com.sun.star.beans.NamedValue")
        entry.Value = given(r)
        arguments(r) = entry
    Next r
    answer = CreateUnoService("org.xlhh.Calc").execute(arguments)
    ReDim result(0 To UBound(answer), 0 To UBound(answer(0)))
    For r = 0 To UBound(answer)
        line1 = answer(r)
        For c = 0 To UBound(line1)
            result(r, c) = line1(c)
        Next c
    Next r
    XlhhCall = result
    Exit Function

Failed:
    ' An error that nothing handles would open the Basic editor. This text is read as an error by xlhh.
    XlhhCall = Array("#VALUE!", {{no_extension}})
End Function

{{guard}}
Private Function XlhhGiven(Optional given As Variant) As Variant
    ' Written as given.CellRange, it would make Basic refuse every argument that is not an object.
    Dim area As Object

    If IsMissing(given) Then
        XlhhGiven = Empty
    ElseIf TypeName(given) = "Range" Then
        Set area = given
        Set XlhhGiven = area.CellRange
    Else
        XlhhGiven = given
    End If
End Function

{{functions}}
