package bracket_test

import (
	"context"
	"fmt"
	"log"

	"example.com/stalemate/adversary/bracket"
	"example.com/stalemate/reference/problemfile"
)

// This pair of agents converges up to 11/3 times the paper's bound.
func ExampleFind() {
	p, err := problemfile.Parse("pair", []byte(`{"Q": [[1, 0.5], [0.5, 1]], "delays": 4}`))
	if err != nil {
		log.Fatal(err)
	}
	found, err := bracket.Find(context.Background(), p, bracket.Options{Effort: 0.2})
	if err != nil {
		log.Fatal(err)
	}
	safe, broken := found.Convergence.Safe, found.Convergence.Broken
	fmt.Printf("safe at %.2f, by %s\n", safe.Scale, safe.Certificate.Kind)
	fmt.Printf("broken at %.1f, by %s\n", broken.Scale, broken.Witness.Claim)
	// Output:
	// safe at 3.67, by contraction
	// broken at 3.7, by divergence
}
