' Takes a formula's arguments to Python and its answer back.
Option Explicit
Option Private Module

Public Function XlhhCall(ByVal functionName As String, ByVal given As Variant) As Variant
    Dim arguments() As Variant
    Dim answer As Variant
    Dim index As Long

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

' A range as plain values, so that Python never has to call back into Excel while it calculates.
Public Function XlhhPacked(ByVal area As Range) As Variant
    Dim block As Range
    Dim values As Variant
    Dim exact As Variant

    If area.Areas.Count = 1 Then
        Set block = InUse(area)
        If block.CountLarge > {{most_cells}} Then
            Err.Raise 1000, , "The range is too large. Delete stray cells or formats far from the table."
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
