module github.com/ifsweep/ifsweep

go 1.26.0

require (
	github.com/agnivade/levenshtein v1.2.2
	golang.org/x/sys v0.50.0
	gonum.org/v1/gonum v0.17.0
)
