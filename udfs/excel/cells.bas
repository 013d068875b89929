' Takes a formula's arguments to Python and its answer back.
Option Explicit
Option Private Module

Public Function XlhhCall(ByVal functionName As String, ByVal given As Variant) As Variant
    Dim arguments() As Variant
    Dim answer As Variant
    Dim index As Long
    Dim remedy As String

    On Error GoTo Failed
    ReDim arguments(0 To UBound(given))
    For index = 0 To UBound(given)
        If IsObject(given(index)) Then
            arguments(index) = XlhhPacked(given(index))
        Else
            arguments(index) = given(index)
        End If
    Next index

    ' No workbook is passed: xlwings would look in it for sheets of Python code.
    answer = XlhhServer().CallUDF("xlhh_udfs.functions", functionName, arguments)
    ' A failure is one row, which xlwings returns with one dimension.
    If FirstText(answer) = "#VALUE!" Then answer(LBound(answer)) = CVErr(xlErrValue)
    remedy = Shortfall(functionName, answer)
    If remedy <> "" Then Err.Raise 1000, , remedy
    XlhhCall = answer
    Exit Function

Failed:
    XlhhCall = Array(CVErr(xlErrValue), Left$(Err.Description, 255))
End Function

Private Function FirstText(ByRef answer As Variant) As String
    Dim item As Variant

    If Not IsArray(answer) Then Exit Function
    For Each item In answer
        FirstText = CStr(item)
        Exit For
    Next item
End Function

' Before Excel 2021, an array formula drops the rows and warnings that it has no cells for, in silence.
Private Function Shortfall(ByVal functionName As String, ByRef answer As Variant) As String
    Dim place As Object
    Dim text As String
    Dim down As Long
    Dim across As Long

    ' There is nothing to say of a call from a macro, nor of a failure, which has one dimension.
    On Error GoTo Done
    Set place = Application.Caller
    If place.CountLarge = 1 Then Exit Function
    down = UBound(answer, 1) - LBound(answer, 1) + 1
    across = UBound(answer, 2) - LBound(answer, 2) + 1
    If down <= place.Rows.Count And across <= place.Columns.Count Then Exit Function
    If XlhhCanSpill() Then Exit Function
    text = UCase$(place.Cells(1, 1).Formula)
    If InStrRev(text, functionName & "(") <> 2 Then Exit Function
    Shortfall = {{outgrown}}
Done:
End Function

' A range as plain values, so that Python never has to call back into Excel while it calculates.
Public Function XlhhPacked(ByVal area As Range) As Variant
    Dim block As Range
    Dim values As Variant
    Dim exact As Variant

    If area.Areas.Count = 1 Then
        Set block = InUse(area)
        If block.CountLarge > {{most_cells}} Then
            Err.Raise 1000, , {{too_large}}
        End If
        values = Typed(block)
        If HasCurrency(values) Then exact = block.Value2
    End If
    XlhhPacked = Array("{{range_mark}}", area.Worksheet.Name, area.Row, area.Column, area.Areas.Count, values, exact)
End Function

' A large range, such as A:F, without the rows and columns beyond the last that the sheet uses.
Private Function InUse(ByVal area As Range) As Range
    Dim used As Range

    Set InUse = area
    If area.CountLarge > 10000 Then
        Set used = area.Worksheet.UsedRange
        Set InUse = area.Resize( _
            Extent(area.Rows.Count, used.Row + used.Rows.Count - area.Row), _
            Extent(area.Columns.Count, used.Column + used.Columns.Count - area.Column))
    End If
End Function

' At least two are kept, as settings have two columns even when no value is typed.
Private Function Extent(ByVal whole As Long, ByVal used As Long) As Long
    If used < 2 Then used = 2
    If used > whole Then used = whole
    Extent = used
End Function

' Value tells dates from numbers, but overflows on a number too large for its date format.
Private Function Typed(ByVal block As Range) As Variant
    On Error GoTo Overflowed
    Typed = block.Value
    Exit Function

Overflowed:
    Typed = block.Value2
End Function

' Value rounds a cell formatted as currency to four decimals.
Private Function HasCurrency(ByRef values As Variant) As Boolean
    Dim item As Variant

    If IsArray(values) Then
        For Each item In values
            If VarType(item) = vbCurrency Then
                HasCurrency = True
                Exit Function
            End If
        Next item
    Else
        HasCurrency = (VarType(values) = vbCurrency)
    End If
End Function
