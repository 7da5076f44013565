package audit_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/properties/audit"
	"example.com/stalemate/reference/problemfile"
)

func ExampleCheck() {
	p, err := problemfile.Parse("pair", []byte(`{"Q": [[2, 1], [1, 2]], "start": [8, 16], "delays": 3}`))
	if err != nil {
		log.Fatal(err)
	}
	history := strings.NewReader(`
		{"agent": 0, "version": 1, "read": {"1": 0}, "value": [0]}
		{"agent": 0, "version": 2, "read": {"1": 0}, "value": [-4]}
		{"agent": 1, "version": 1, "read": {"0": 0}, "value": [-4]}
		{"agent": 1, "version": 2, "read": {"0": 1}, "value": [0]}`)
	report, err := audit.Check(context.Background(), p, []float64{0.25, 0.5}, history, audit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Valid(), report.Observed.Spec().Delays.Dense(), report.Observed.Spec().Gaps)
	// Output: true [[0 1] [0 0]] [0 0]
}

func ExampleReport_Advise() {
	p, err := problemfile.Parse("pair", []byte(`{"Q": [[2, 1], [1, 2]], "start": [8, 16], "delays": 0}`))
	if err != nil {
		log.Fatal(err)
	}
	history := strings.NewReader(`
		{"agent": 0, "version": 1, "read": {"1": 0}, "value": [0]}
		{"agent": 1, "version": 1, "read": {"0": 0}, "value": [6]}`)
	report, err := audit.Check(context.Background(), p, []float64{0.25, 0.25}, history, audit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	advice, err := report.Advise(context.Background(), certify.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Outcome.Trend, report.Threads, advice.Guarantee.Convergence)
	// Output: descending 2 true
}
