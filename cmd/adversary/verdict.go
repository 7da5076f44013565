package main

import "github.com/spf13/cobra"

// A verdict is what is known about some stepsizes.
type verdict string

const (
	safe    verdict = "safe"   // proved by a certificate
	broken  verdict = "broken" // proved by a witness
	unknown verdict = "unknown"
)

// An expectation is the value of --expect, which makes a verdict a check.
type expectation struct {
	wanted verdict
}

func (e *expectation) register(cmd *cobra.Command) {
	addChoice(cmd, &e.wanted, "expect", "exit 1 unless this is the `VERDICT`", safe, broken, unknown)
}

func (e *expectation) check(got verdict) error {
	if e.wanted != "" && got != e.wanted {
		return checkFailed("--expect %s is not met: the verdict is %s", e.wanted, got)
	}
	return nil
}
