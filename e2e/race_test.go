//go:build race

package e2e

func init() { coordinatorBuildFlags = []string{"-race"} }
