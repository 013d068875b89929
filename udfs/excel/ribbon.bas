' The ribbon's callbacks. Python does the work in the background; desk.py describes the conversation.
Option Explicit
Option Private Module

Private running As Boolean
Private jobBook As Workbook
Private jobFolder As String
Private jobChoice As String

Public Sub XlhhPress(control As IRibbonControl)
    Dim button As String
    Dim choice As Variant

    If running Then
        MsgBox {{working}}, vbInformation, "xlhh"
        Exit Sub
    End If
    On Error GoTo Failed
    button = Split(control.Tag, ":")(0)
    choice = Split(control.Tag & ":", ":")(1)
    If button = "import" Then
        button = control.Tag
        choice = Application.GetOpenFilename()
        ' Cancel gives False, which as text would be Falso in Spanish.
        If VarType(choice) = vbBoolean Then Exit Sub
    End If
    StartJob button, CStr(choice)
    Exit Sub

Failed:
    Finish Err.Description, vbExclamation
End Sub

Public Sub XlhhStop(control As IRibbonControl)
    On Error GoTo Failed
    If running Then Ask Array("stop")
    Exit Sub

Failed:
    Finish Err.Description, vbExclamation
End Sub

Public Sub XlhhRepair(control As IRibbonControl)
    On Error GoTo Failed
    RequireWorkbook
    MsgBox XlhhRepaired(ActiveWorkbook), vbInformation, "xlhh"
    Exit Sub

Failed:
    MsgBox Err.Description, vbExclamation, "xlhh"
End Sub

' Application.OnTime calls this while a job runs, so that Excel can be used meanwhile.
Public Sub XlhhPoll()
    If Not running Then Exit Sub
    On Error GoTo Failed
    Follow 0
    Exit Sub

Failed:
    Finish Err.Description, vbExclamation
End Sub

Private Sub RequireWorkbook()
    If ActiveWorkbook Is Nothing Then
        Err.Raise 1000, , {{no_workbook}}
    End If
End Sub

Private Sub StartJob(ByVal button As String, ByVal choice As String)
    Dim area As Range
    Dim book As Workbook
    Dim request As String

    Application.StatusBar = {{starting}}
    Set jobBook = ActiveWorkbook
    jobChoice = choice
    jobFolder = "-"
    jobFolder = Split(Ask(Array("begin")) & Chr$(31), Chr$(31))(1)
    running = True
    Select Case Split(button, ":")(0)
        Case "run", "census"
            RequireWorkbook
            HandOver Nothing, True
        Case "import"
            If Not jobBook Is Nothing Then
                HandOver Nothing, True
                If TypeName(Selection) = "Range" Then Set area = Selection.Cells(1, 1)
            End If
        Case "fit", "check"
            RequireWorkbook
            If TypeName(Selection) = "Range" Then
                If Selection.Areas.Count = 1 Then Set area = Selection
            End If
            If Not area Is Nothing Then HandOver area, button = "check"
    End Select

    request = button & Chr$(31) & choice & Chr$(31)
    If Not jobBook Is Nothing Then request = request & jobBook.FullName
    If area Is Nothing Then
        request = request & Chr$(31) & Chr$(31)
    Else
        request = request & Chr$(31) & area.Worksheet.Name & Chr$(31) _
            & area.Row & " " & area.Column & " " & area.Rows.Count & " " & area.Columns.Count
    End If
    For Each book In Application.Workbooks
        request = request & Chr$(31) & book.Name
    Next book
    Ask Array("start", request)
    Follow 2000
End Sub

' Gives Python the cells as they stand on screen: those of the area, of the template's sheets, or both.
Private Sub HandOver(ByVal area As Range, ByVal withTemplate As Boolean)
    #If Mac Then
        jobBook.SaveCopyAs jobFolder & "/copy.xlsx"
    #Else
        Dim sheet As Worksheet
        Dim isSent As Boolean

        isSent = area Is Nothing
        If withTemplate Then
            For Each sheet In jobBook.Worksheets
                If Ask(Array("wants", sheet.Name)) = "yes" Then
                    Ask Array("sheet"), XlhhPacked(sheet.Cells)
                    If Not isSent Then isSent = (sheet.Name = area.Worksheet.Name)
                End If
            Next sheet
        End If
        If isSent Then Exit Sub
        If area.CountLarge = 1 Then Set area = area.Worksheet.Cells
        Ask Array("sheet"), XlhhPacked(area)
    #End If
End Sub

Private Sub Follow(ByVal milliseconds As Long)
    Dim reply As Variant
    Dim opened As Workbook
    Dim answer As String

    reply = Split(Ask(Array("poll", CStr(milliseconds))), Chr$(31))
    Select Case reply(0)
        Case "busy"
            Application.StatusBar = reply(2)
            Application.OnTime Now + TimeSerial(0, 0, 1), "'" & ThisWorkbook.Name & "'!XlhhPoll"
            Exit Sub
        Case "open"
            Application.Workbooks.Open reply(1)
        Case "copy"
            Set opened = Application.Workbooks.Add(reply(1))
            #If Mac Then
            #Else
                ' A formula that Excel did not write itself finds the add-in only once it is entered.
                XlhhRepaired opened
            #End If
        Case "insert"
            InsertSheets Application.Workbooks.Add(reply(1))
        Case "replace"
            ReplaceCells Application.Workbooks.Add(reply(1))
        Case "choose"
            answer = InputBox(reply(2) & vbLf & vbLf & {{type_number}}, "xlhh", reply(4))
            PressAgain reply(3) & answer, answer <> ""
            Exit Sub
        Case "confirm"
            PressAgain reply(3), MsgBox(reply(2), vbYesNo + vbQuestion + vbDefaultButton2, "xlhh") = vbYes
            Exit Sub
    End Select
    Finish CStr(reply(2)), IIf(reply(0) = "fail", vbExclamation, vbInformation)
End Sub

' If the workbook is gone, protected or of the old format, the sheets stay in a workbook of their own.
Private Sub InsertSheets(ByVal source As Workbook)
    On Error GoTo Apart
    source.Worksheets.Copy After:=jobBook.Sheets(jobBook.Sheets.Count)
    source.Close SaveChanges:=False
    jobBook.Activate
Apart:
End Sub

' The user may have gone to another workbook while Python worked.
Private Sub PressAgain(ByVal button As String, ByVal isWanted As Boolean)
    If isWanted Then jobBook.Activate
    Finish "", vbInformation
    If isWanted Then StartJob button, jobChoice
End Sub

' The sheet itself stays, so that formulas still refer to it. Clear would spare the rows that a filter hides.
Private Sub ReplaceCells(ByVal source As Workbook)
    Dim fresh As Worksheet
    Dim target As Worksheet
    Dim edge As Range

    Set fresh = source.Worksheets(1)
    Set target = jobBook.Worksheets(fresh.Name)
    If target.ProtectContents Then
        source.Close SaveChanges:=False
        Err.Raise 1000, , {{protected}}
    End If
    If target.FilterMode Then target.ShowAllData
    target.UsedRange.Clear
    fresh.UsedRange.Copy target.Range("A1")
    Set edge = target.Cells(1, fresh.UsedRange.Columns.Count)
    source.Close SaveChanges:=False
    ShowSheet target, edge
End Sub

' The template's note would cover a table that is wider than the example. None of this may fail the import.
Private Sub ShowSheet(ByVal target As Worksheet, ByVal edge As Range)
    Const TEXT_BOX As Long = 17
    Dim note As Object

    On Error GoTo Done
    jobBook.Activate
    target.Activate
    For Each note In target.Shapes
        If note.Type = TEXT_BOX And note.Left < edge.Offset(0, 2).Left Then note.Left = edge.Offset(0, 2).Left
    Next note
Done:
End Sub

Private Sub Finish(ByVal message As String, ByVal icon As Long)
    On Error Resume Next
    If running Then Ask Array("end")
    running = False
    Set jobBook = Nothing
    Application.StatusBar = False
    If message <> "" Then MsgBox message, icon, "xlhh"
End Sub

Private Function Ask(ByVal fields As Variant, Optional ByVal packed As Variant) As String
    #If Mac Then
        On Error GoTo NoScript
        Ask = AppleScriptTask("xlhh.applescript", "askPython", jobFolder & vbTab & Join(fields, Chr$(31)))
        Exit Function
NoScript:
        Err.Raise 1000, , {{no_answer}} & " " & Err.Description
    #Else
        Ask = XlhhServer().CallUDF("xlhh_udfs.excel.ribbon", "ask", Array(Join(fields, Chr$(31)), packed))
    #End If
End Function
