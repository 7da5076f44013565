// Importer is a user's program, which install-check builds as a module of its own.
package main

import (
	"context"
	"fmt"
	"log"

	"example.com/stalemate/adversary"
	"example.com/stalemate/reference/problemfile"
)

func main() {
	p, err := problemfile.Parse("pair", []byte(`{"Q": [[1, 0.5], [0.5, 1]], "delays": 4}`))
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	result, err := adversary.Search(ctx, p, p.LocalRule(4), adversary.Options{})
	if err != nil || result.Witness == nil {
		log.Fatalf("no witness was found (error: %v)", err)
	}
	finding, err := result.Witness.Verify(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(finding.Statement)
}
