package adversary_test

import (
	"context"
	"fmt"
	"log"

	"example.com/stalemate/adversary"
	"example.com/stalemate/reference/problemfile"
)

func ExampleSearch() {
	problem, err := problemfile.Parse("triple", []byte(`
Q: [[1.125, 1, 1], [1, 1.125, 1], [1, 1, 1.125]]
delays: 1`))
	if err != nil {
		log.Fatal(err)
	}
	result, err := adversary.Search(context.Background(), problem, problem.LocalRule(1.53), adversary.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Witness.Claim, len(result.Witness.Schedule.Ages))
	// Output: divergence 2
}

func ExampleRefute() {
	ignoresDelays := func(lipschitz [][]float64, _ [][]int) []float64 {
		stepsizes := make([]float64, len(lipschitz))
		for i, row := range lipschitz {
			sum := 0.0
			for _, l := range row {
				sum += l
			}
			stepsizes[i] = 1.9 / sum
		}
		return stepsizes
	}
	result, err := adversary.Refute(context.Background(), ignoresDelays, adversary.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Witness.Claim)
	// Output: divergence
}
