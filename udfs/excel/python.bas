' Starts xlwings' server. It stands in for xlwings' own module, which takes the interpreter from the active
' workbook, puts workbook names into code, and lets a cell call RunPython.
'
' built: {{stamp}}
'
{{licence}}
Option Explicit
Option Private Module

#If Mac Then
#Else
    #If Win64 Then
        Private Const DLL_NAME As String = "{{dll64}}"
        Private {{declare64}}
    #Else
        Private Const DLL_NAME As String = "{{dll32}}"
        Private {{declare32}}
    #End If
    Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr
#End If

Private dllLoaded As Boolean
Private lastFailure As String
Private failedAt As Double
Private restartMark As String

Public Function XlhhServer() As Object
    #If Mac Then
        Err.Raise 1000, , {{mac}}
    #Else
        Dim server As Variant

        ' A sheet of formulas must not wait for the same failure cell after cell.
        If lastFailure <> "" And Abs(Timer - failedAt) < 5 Then Err.Raise 1000, , lastFailure
        lastFailure = ""
        If Not dllLoaded Then dllLoaded = LoadDll()
        If Not dllLoaded Then
            lastFailure = {{no_dll}}
        ElseIf XLPyDLLActivateAuto(server, ServerCommand(), 1) <> 0 Then
            ' The DLL keeps one COM class for each command line, and may fail to use it again after its server
            ' was killed. A last argument, which Python ignores, makes another command line.
            restartMark = " " & CLng(Timer * 100)
            If XLPyDLLActivateAuto(server, ServerCommand(), 1) <> 0 Then lastFailure = {{no_start}} & " " & server
        End If
        If lastFailure <> "" Then
            failedAt = Timer
            Err.Raise 1000, , lastFailure
        End If
        Set XlhhServer = server
    #End If
End Function

Private Function ServerCommand() As String
    Dim text As String
{{command}}
    ServerCommand = text & restartMark
End Function

#If Mac Then
#Else
Private Function LoadDll() As Boolean
    Dim text As String
    Dim folder As Variant
    Dim fileName As String
{{folders}}
    For Each folder In Split(text, "|")
        fileName = folder & "\" & DLL_NAME
        If LoadLibraryW(StrPtr(fileName)) <> 0 Then
            LoadDll = True
            Exit Function
        End If
    Next folder
End Function
#End If
