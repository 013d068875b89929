-- Excel for Mac runs in a sandbox, and can start Python only through this script.
-- The text is a job's folder, a tab and a request. Both reach Python quoted, as data.
on askPython(given)
	set cut to offset of tab in given
	set jobFolder to text 1 thru (cut - 1) of given
	set request to text (cut + 1) thru -1 of given
	return do shell script (quoted form of ({{python}})) & " {{arguments}} " & (quoted form of jobFolder) & " " & (quoted form of request) without altering line endings
end askPython
