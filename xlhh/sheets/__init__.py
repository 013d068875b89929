"""The worksheet-function registry, and the writing of templates, results and charts."""
