// Package e2e holds the tests and benchmarks that run the built programs as real processes.
package e2e
