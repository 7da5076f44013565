// Goroutines solves a problem with one goroutine for each agent, and prints the
// history of the run. Nothing schedules the agents, so each run is different.
//
//	go run . problem.yaml > history.jsonl
//	adversary audit problem.yaml history.jsonl --scale 0.95 --expect safe
package main

import (
	"flag"
	"log"
	"os"

	"example.com/stalemate/properties/audit"
	"example.com/stalemate/reference/problemfile"
)

func main() {
	log.SetFlags(0)
	scale := flag.Float64("scale", 0.95, "the stepsizes, as a multiple of the local rule's bound")
	steps := flag.Int("steps", 1000, "the length of the run in logical time")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: goroutines [-scale A] [-steps N] PROBLEM > HISTORY")
	}
	p, err := problemfile.Read(flag.Arg(0), problemfile.Options{})
	if err != nil {
		log.Fatal(err)
	}
	stepsizes := p.LocalRule(*scale)
	if err := p.CheckStepsizes(stepsizes); err != nil {
		log.Fatal(err)
	}
	recorder := audit.NewRecorder(p, stepsizes...)
	solve(p, stepsizes, *steps, recorder)
	if _, err := recorder.WriteTo(os.Stdout); err != nil {
		log.Fatalf("cannot write the history: %v", err)
	}
}
