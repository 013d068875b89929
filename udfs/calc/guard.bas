' A LibreOffice that borrows the system's Python takes the first python3 on the PATH for it. If that is a
' virtual environment's, it finds no uno module, and aborts as soon as the extension is called.
Private Function XlhhMisled() As Boolean
    Dim folder As Variant, channel As Integer, entry As String, program As String

    If Not pathChecked Then
        pathChecked = True
        On Error GoTo Done
        program = CreateUnoService("com.sun.star.util.PathSubstitution").getSubstituteVariableValue("$(prog)")
        If Not FileExists(program & "/libpyuno.so") Or FileExists(program & "/python.bin") Then GoTo Done
        For Each folder In Split(Environ("PATH"), ":")
            If FileExists(folder & "/python3") Then Exit For
        Next folder
        If Not FileExists(folder & "/../pyvenv.cfg") Then GoTo Done
        channel = FreeFile
        Open folder & "/../pyvenv.cfg" For Input As #channel
        Do Until EOF(channel)
            Line Input #channel, entry
            If Replace(entry, " ", "") = "include-system-site-packages=false" Then pathMisleads = True
        Loop
        Close #channel
    End If
Done:
    XlhhMisled = pathMisleads
End Function
