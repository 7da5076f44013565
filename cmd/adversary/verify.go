package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/cmd/adversary/internal/pages"
	"example.com/stalemate/proofs"
)

func newVerifyCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify FILE...",
		Short: "Re-prove saved results from their files alone",
		Long: `Re-prove each witness or certificate from its file alone, in exact or rigorously
bounded arithmetic. For a witness, that is the paper's assumptions, that the
schedule keeps within the delays and gaps, and the claim. For a certificate, it
is that its kind applies to the problem, and its inequality. Nothing that the
search computed is trusted.

Exit status: 0 if every file is valid, 1 if a claim is rejected or was not
checked to the end, or if two files contradict each other, 2 if a file cannot
be read.`,
		Example: `  adversary verify witness.json
  adversary verify results/*.json --json`,
		Args: argumentCount(1, math.MaxInt, "at least one FILE"),
		RunE: a.action(a.verify),
	}
	a.registerHTML(cmd)
	return cmd
}

func (a *app) verify(ctx context.Context, paths []string) error {
	if a.html.Path != "" && len(paths) > 1 {
		return fmt.Errorf("--html shows one FILE, but there are %d", len(paths))
	}
	if err := a.prepareHTML(paths); err != nil {
		return err
	}
	verified := &answer.Verify{}
	bar := a.StartProgress("Verifying")
	for k, path := range paths {
		verified.Add(ctx, path, verifyFile(ctx, path))
		bar.Set(float64(k+1) / float64(len(paths)))
	}
	verified.Conclude(ctx)
	bar.Finish()

	var failure error
	if !verified.Valid {
		a.Complain(verified.Contradiction)
		failure = console.FailedCheck("")
	}
	for _, file := range verified.Files {
		if file.Outcome == proofs.Unreadable {
			a.Complain(file.Reason)
			a.html, failure = outfile.File{}, errors.New("") // bad input gets no page
		}
	}
	return cmp.Or(a.deliver(ctx, "verify: "+paths[0], verified, pages.Sources{}), failure)
}

func verifyFile(ctx context.Context, path string) proofs.Checked {
	if ctx.Err() != nil {
		return proofs.Checked{Outcome: proofs.Undecided, Reason: ctx.Err()}
	}
	checked, err := input.Parse(ctx, path, func(name string, data []byte) (proofs.Checked, error) {
		return proofs.VerifyFile(ctx, name, data), nil
	})
	if err != nil {
		return proofs.Checked{Outcome: proofs.Unreadable, Reason: err}
	}
	return checked
}
