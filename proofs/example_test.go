package proofs_test

import (
	"context"
	"fmt"
	"log"

	"example.com/stalemate/proofs"
)

// Two agents, with a stepsize past 2/(1 + ½).
const pairWitness = `{
  "format": 1,
  "claim": "divergence",
  "problem": {"Q": [[1, 0.5], [0.5, 1]], "delays": 1},
  "stepsizes": [1.4, 1.4],
  "start": [1, 1],
  "schedule": {"links": [[0, 1], [1, 0]], "ages": [[0, 0]]}
}`

func ExampleWitness_Verify() {
	witness, err := proofs.ParseWitness("pair.json", []byte(pairWitness))
	if err != nil {
		log.Fatal(err)
	}
	finding, err := witness.Verify(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\nThe steps grow by a factor of %.2f.\n", finding.Statement, finding.Rate)

	witness.Schedule.Ages[0][1] = 2
	_, err = witness.Verify(context.Background())
	fmt.Println(err)
	// Output:
	// f is bounded below, yet the iterates from the listed start are unbounded under the listed admissible schedule.
	// The steps grow by a factor of 1.10.
	// the schedule is not admissible: step 0, link [1, 0]: agent 1 reads agent 0 at age 2, but its delay allows 0 to 1 (Assumption 4)
}

func ExampleCertificate_Verify() {
	certificate, err := proofs.ParseCertificate("pair.json", []byte(`{
	  "format": 1,
	  "kind": "contraction",
	  "problem": {"Q": [[1, 0.5], [0.5, 1]], "delays": 4},
	  "stepsizes": [1.3, 1.3],
	  "proof": {"weights": [1, 1]}
	}`))
	if err != nil {
		log.Fatal(err)
	}
	guarantee, err := certificate.Verify(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("convergence:", guarantee.Convergence, "descent:", guarantee.Descent)

	certificate.Stepsizes[1] = 1.4
	_, err = certificate.Verify(context.Background())
	fmt.Println(err)
	// Output:
	// convergence: true descent: false
	// |I − ΓQ| multiplies the weight of variable 1 by 1.1, and must shrink it below 1
}
