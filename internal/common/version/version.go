// Package version names this build of ifsweep.
package version

import (
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/ifsweep/ifsweep/kernels/catalogue"
)

// Release is the version number. The Python package has the same.
const Release = "0.2.0"

// Product returns the release and, if the build recorded one, the commit.
func Product() string {
	text := Release
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			switch {
			case setting.Key == "vcs.revision":
				text += fmt.Sprintf("+%.12s", setting.Value)
			case setting.Key == "vcs.modified" && setting.Value == "true":
				text += ".modified"
			}
		}
	}
	return text
}

// Full returns Product, followed by the highest version among each model's methods.
func Full() string {
	var kernels []string
	for _, model := range catalogue.Models() {
		kernels = append(kernels, fmt.Sprintf("%s %d", model.Name, model.HighestVersion()))
	}
	return fmt.Sprintf("%s (kernels: %s)", Product(), strings.Join(kernels, ", "))
}
