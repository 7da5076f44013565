// Goroutines solves a problem with one goroutine for each agent, and prints the
// history of the run. Nothing schedules the agents, so each run is different.
//
//	go run . problem.yaml > history.jsonl
//	adversary audit problem.yaml history.jsonl --scale 0.95 --expect safe
package main

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"

	"example.com/stalemate/reference/problemfile"
)

func main() {
	log.SetFlags(0)
	scale := flag.Float64("scale", 0.95, "the stepsizes, as a multiple of the local rule's bound")
	steps := flag.Int("steps", 1000, "the length of the run in logical time")
	flag.Parse()
	if err := run(flag.Args(), *scale, *steps); err != nil {
		log.Fatal(err)
	}
}

func run(args []string, scale float64, steps int) error {
	if len(args) != 1 {
		return errors.New("usage: goroutines [-scale A] [-steps N] PROBLEM > HISTORY")
	}
	p, err := problemfile.Read(args[0], problemfile.Options{})
	if err != nil {
		return err
	}
	stepsizes := p.LocalRule(scale)
	if err := p.CheckStepsizes(stepsizes); err != nil {
		return err
	}
	out := bufio.NewWriter(os.Stdout)
	if err := errors.Join(solve(p, stepsizes, steps, out), out.Flush()); err != nil {
		return fmt.Errorf("cannot write the history: %w", err)
	}
	return nil
}
