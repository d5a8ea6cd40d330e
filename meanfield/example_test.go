package meanfield_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ifsweep/ifsweep/meanfield"
)

func Example() {
	ctx := context.Background()
	network, err := meanfield.Load(ctx, "../examples/networks/brunel-bistable.yaml", "ifsweep.db")
	if err != nil {
		log.Fatal(err)
	}
	solution, err := network.Solve(ctx, meanfield.DefaultStarts)
	if err != nil {
		log.Fatal(err)
	}
	for _, point := range solution.FixedPoints {
		fmt.Printf("%.6f Hz, stable: %v\n", point.Populations[0].Rate, point.Stable)
	}
	// Output:
	// 0.003911 Hz, stable: true
	// 2.195256 Hz, stable: false
	// 302.085525 Hz, stable: true
}

func ExampleNetwork_Scan() {
	ctx := context.Background()
	network, err := meanfield.Load(ctx, "../examples/networks/brunel-bistable.yaml", "ifsweep.db")
	if err != nil {
		log.Fatal(err)
	}
	diagram, err := network.Scan(ctx, "external.1.rate", 0, 12, meanfield.DefaultStarts)
	if err != nil {
		log.Fatal(err)
	}
	for _, branch := range diagram.Branches {
		for _, point := range branch {
			if point.Fold {
				fmt.Printf("the quiet state ends at an outside rate of %.4f Hz\n", point.Value)
			}
		}
	}
	// Output: the quiet state ends at an outside rate of 8.3638 Hz
}
