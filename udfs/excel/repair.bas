' Excel saves a formula with the path of the add-in, which differs from one user to the next.
Option Explicit
Option Private Module

Private probed As Boolean
Private spills As Boolean

' A formula that Excel did not write itself finds the add-in only once it is entered. Excel calls this for
' every workbook that opens: any but an xlhh template is left alone, and no failure may disturb the user.
Public Sub XlhhMendTemplate(ByVal book As Workbook)
    Dim wasSaved As Boolean

    On Error GoTo Done
    If book.BuiltinDocumentProperties("Category").Value <> "xlhh template" Then Exit Sub
    wasSaved = book.Saved
    XlhhRepaired book, book.BuiltinDocumentProperties("Last Author").Value <> "xlhh"
    book.Saved = wasSaved
Done:
End Sub

' Points the workbook's xlhh formulas at this add-in, and says what was done.
Public Function XlhhRepaired(ByVal book As Workbook, Optional ByVal onlyBroken As Boolean = False) As String
    Dim sheet As Worksheet
    Dim formulas As Range
    Dim cell As Range
    Dim names As Variant
    Dim links As Long
    Dim entered As Long
    Dim refused As Long

    links = Relinked(book)
    names = XlhhFunctionNames()
    For Each sheet In book.Worksheets
        Set formulas = FormulaCells(sheet)
        If Not formulas Is Nothing Then
            For Each cell In formulas.Cells
                If IsOurs(cell, names) And (IsBroken(cell) Or Not onlyBroken) Then
                    If Reentered(cell) Then entered = entered + 1 Else refused = refused + 1
                End If
            Next cell
        End If
    Next sheet

    XlhhRepaired = {{relinked}} & " " & {{entered}}
    If refused > 0 Then XlhhRepaired = XlhhRepaired & " " & {{refused}}
End Function

Private Function Relinked(ByVal book As Workbook) As Long
    Dim sources As Variant
    Dim link As Variant
    Dim path As String

    sources = book.LinkSources(xlExcelLinks)
    If Not IsArray(sources) Then Exit Function
    For Each link In sources
        path = LCase$("/" & Replace(link, "\", "/"))
        If Right$(path, 10) = "/xlhh.xlam" And LCase$(link) <> LCase$(ThisWorkbook.FullName) Then
            book.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
            Relinked = Relinked + 1
        End If
    Next link
End Function

' SpecialCells raises an error if there are none.
Private Function FormulaCells(ByVal sheet As Worksheet) As Range
    On Error Resume Next
    Set FormulaCells = sheet.UsedRange.SpecialCells(xlCellTypeFormulas)
End Function

' Whether an xlhh formula starts in this cell.
Private Function IsOurs(ByVal cell As Range, ByRef names As Variant) As Boolean
    Dim text As String
    Dim functionName As Variant

    text = UCase$(cell.Formula)
    If InStr(text, "_") = 0 Then Exit Function
    For Each functionName In names
        If InStr(text, functionName & "(") > 0 Then IsOurs = True
    Next functionName
    If IsOurs And IsFixedArray(cell) Then
        IsOurs = (cell.Address = cell.CurrentArray.Cells(1, 1).Address)
    End If
End Function

Private Function IsBroken(ByVal cell As Range) As Boolean
    IsBroken = IsError(cell.Value2) Or InStr(1, cell.Formula, "_xludf.", vbTextCompare) > 0
End Function

' Formula2 and HasSpill came with spilling, so the cell is an Object: older versions must still compile.
Private Function Reentered(ByVal cell As Object) As Boolean
    On Error GoTo Refused
    If IsFixedArray(cell) Then
        cell.CurrentArray.FormulaArray = Replace(cell.FormulaArray, "_xludf.", "", 1, -1, vbTextCompare)
    ElseIf XlhhCanSpill() Then
        cell.Formula2 = Replace(cell.Formula2, "_xludf.", "", 1, -1, vbTextCompare)
    Else
        cell.Formula = Replace(cell.Formula, "_xludf.", "", 1, -1, vbTextCompare)
    End If
    Reentered = True
Refused:
End Function

Private Function IsFixedArray(ByVal cell As Object) As Boolean
    IsFixedArray = cell.HasArray
    If IsFixedArray And XlhhCanSpill() Then IsFixedArray = Not cell.HasSpill
End Function

' UNIQUE came with spilling. Versions without it give different errors, so any error means no.
Public Function XlhhCanSpill() As Boolean
    Dim builtIn As Object

    If Not probed Then
        probed = True
        On Error GoTo Done
        Set builtIn = Application.WorksheetFunction
        builtIn.Unique "probe"
        spills = True
    End If
Done:
    XlhhCanSpill = spills
End Function
