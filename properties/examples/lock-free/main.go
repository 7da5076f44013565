// Lock-free solves a problem on a few threads that share one x and take no locks,
// and prints the history of the run. Each run is different.
//
//	go run . problem.yaml > history.jsonl
//	adversary audit problem.yaml history.jsonl --stepsizes 0.1
package main

import (
	"flag"
	"log"
	"os"
	"slices"

	"example.com/stalemate/properties/audit"
	"example.com/stalemate/reference/problemfile"
)

func main() {
	log.SetFlags(0)
	stepsize := flag.Float64("stepsize", 0.1, "the learning rate")
	threads := flag.Int("threads", 4, "the number of threads")
	updates := flag.Int("updates", 5000, "the updates that each thread makes")
	flag.Parse()
	if flag.NArg() != 1 || *threads < 1 || *updates < 1 {
		log.Fatal("usage: lock-free [-stepsize S] [-threads N] [-updates N] PROBLEM > HISTORY, with each N at least 1")
	}
	p, err := problemfile.Read(flag.Arg(0), problemfile.Options{Delay: new(0)}) // the solver bounds no delay
	if err != nil {
		log.Fatal(err)
	}
	if err := p.CheckStepsizes(slices.Repeat([]float64{*stepsize}, p.Agents())); err != nil {
		log.Fatal(err)
	}
	recorder := audit.NewRecorder(p, *stepsize)
	solve(p, *stepsize, *threads, *updates, recorder)
	if _, err := recorder.WriteTo(os.Stdout); err != nil {
		log.Fatalf("cannot write the history: %v", err)
	}
}
