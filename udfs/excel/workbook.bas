' Gives the function wizard its help. Excel refuses that while no workbook is open, so it may have to wait.
Option Explicit

Private WithEvents excelApp As Application

Private Sub Workbook_Open()
    If Not Described() Then Set excelApp = Application
End Sub

Private Sub excelApp_WorkbookActivate(ByVal Wb As Workbook)
    If Described() Then Set excelApp = Nothing
End Sub

Private Function Described() As Boolean
    On Error GoTo Later
    XlhhDescribeFunctions
    Described = True
Later:
    ThisWorkbook.Saved = True
End Function
