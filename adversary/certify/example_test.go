package certify_test

import (
	"context"
	"fmt"
	"log"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/reference/problemfile"
)

func ExampleLargestSafe() {
	p, err := problemfile.Parse("pair.json", []byte(`{"Q": [[1, 0.5], [0.5, 1]], "delays": 4}`))
	if err != nil {
		log.Fatal(err)
	}
	convergence, descent, err := certify.LargestSafe(context.Background(), p, certify.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("convergence:", convergence.Scale, "by", convergence.Certificate.Kind)
	fmt.Println("descent:", descent.Scale, "by", descent.Certificate.Kind)
	// Output:
	// convergence: 3.666 by contraction
	// descent: 0.9999 by local-rule
}
