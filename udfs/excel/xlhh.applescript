-- Excel for Mac runs in a sandbox, and can start Python only through this script.
-- The text is a job's folder, a tab and a request. Both reach Python quoted, as data.
-- Each name is two words joined, as AppleScript reserves many single ones, such as "given".
on askPython(askedText)
	set tabPlace to offset of tab in askedText
	set jobFolder to text 1 thru (tabPlace - 1) of askedText
	set jobRequest to text (tabPlace + 1) thru -1 of askedText
	return do shell script (quoted form of ({{python}})) & " {{arguments}} " & (quoted form of jobFolder) & " " & (quoted form of jobRequest) without altering line endings
end askPython
