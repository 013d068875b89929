' Excel's events: the function wizard gets its help, and a template's formulas are mended as it opens.
Option Explicit

Private WithEvents excelApp As Application
Private described As Boolean

Private Sub Workbook_Open()
    Set excelApp = Application
    Describe
End Sub

Private Sub excelApp_WorkbookActivate(ByVal Wb As Workbook)
    If Not described Then Describe
End Sub

' On a Mac formulas do not work, and entering them would lose the values that they show.
Private Sub excelApp_WorkbookOpen(ByVal Wb As Workbook)
    #If Mac Then
    #Else
        XlhhMendTemplate Wb
    #End If
End Sub

' Excel refuses this while no workbook is open, so it may have to wait.
Private Sub Describe()
    On Error GoTo Later
    XlhhDescribeFunctions
    described = True
Later:
    ThisWorkbook.Saved = True
End Sub
