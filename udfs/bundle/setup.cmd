@echo off
rem Runs xlhh's setup with the Python in this folder. With /quiet it does not wait for a key at the end.
setlocal
set status=1
if not exist "%~dp0{{python}}\python.exe" goto incomplete
"%~dp0{{python}}\python.exe" -s -B -m xlhh_udfs.bundle.setup {{verb}}
set status=%errorlevel%
goto finish
:incomplete
{{incomplete}}
:finish
if /i not "%~1"=="/quiet" pause
exit /b %status%
