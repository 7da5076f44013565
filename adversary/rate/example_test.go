package rate_test

import (
	"context"
	"fmt"
	"log"

	"example.com/stalemate/adversary/rate"
	"example.com/stalemate/reference/problemfile"
)

func ExampleFind() {
	p, err := problemfile.Parse("pair", []byte(`{"Q": [[1, -0.5], [-0.5, 1]], "delays": 4}`))
	if err != nil {
		log.Fatal(err)
	}
	r, err := rate.Find(context.Background(), p, p.LocalRule(0.95), rate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	budget, _ := r.Guarantee.Budget(1e-6)
	fmt.Printf("A tenfold fall takes %.2f to %.2f steps.\n", rate.Tenfold(r.Finding.Rate), rate.Tenfold(r.Guarantee.Rate))
	fmt.Printf("After %d steps, a millionth of the cost's excess is left.\n", budget)
	// Output:
	// A tenfold fall takes 23.94 to 23.95 steps.
	// After 104 steps, a millionth of the cost's excess is left.
}
