package experiment_test

import (
	"context"
	"fmt"
	"log"

	"example.com/stalemate/adversary/experiment"
)

func ExampleRun() {
	result, err := experiment.Run(context.Background(), experiment.Options{Instances: 1})
	if err != nil {
		log.Fatal(err)
	}
	global := result.Infrequent.Stated
	fmt.Printf("the global rule gives %.3e, and takes %.0f times as long\n", global.LeastStepsize.Median, global.Speedup.Median)
	// Output: the global rule gives 1.056e-04, and takes 6 times as long
}
