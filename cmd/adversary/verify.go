package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference/problemfile"
)

func newVerifyCommand(a *app) *cobra.Command {
	var html htmlFlag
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
		RunE: a.action(func(ctx context.Context, paths []string) error { return a.verify(ctx, paths, html) }),
	}
	html.register(cmd)
	return cmd
}

// An outcome is how the check of one file ended.
type outcome string

const (
	outcomeValid      outcome = "valid"
	outcomeRejected   outcome = "rejected"
	outcomeUndecided  outcome = "undecided" // stopped, or beyond the checker
	outcomeUnreadable outcome = "unreadable"
)

type verifyAnswer struct {
	Valid bool          `json:"valid"`
	Files []checkedFile `json:"files"`
	// Contradiction says which two files cannot both be true.
	Contradiction string `json:"contradiction,omitempty"`
}

type checkedFile struct {
	File    string       `json:"file"`
	Valid   bool         `json:"valid"`
	Outcome outcome      `json:"outcome"`
	Claim   proofs.Claim `json:"claim,omitempty"`
	Reason  string       `json:"reason,omitempty"`
	finding
	Kind        proofs.Kind `json:"kind,omitempty"`
	Convergence *bool       `json:"convergence,omitempty"`
	Descent     *bool       `json:"descent,omitempty"`

	stepsizes  string
	conclusion proofs.Conclusion
	draw       func(*drawing, checkedFile) // for --html
}

func (a *app) verify(ctx context.Context, paths []string, html htmlFlag) error {
	if html.wanted() && len(paths) > 1 {
		return fmt.Errorf("--html shows one FILE, but there are %d", len(paths))
	}
	if err := html.prepare(paths); err != nil {
		return err
	}
	var answer verifyAnswer
	bar := a.startProgress("Verifying")
	for k, path := range paths {
		file := verifyFile(ctx, path)
		if !html.wanted() {
			file.draw = nil // it holds the whole problem, and there may be many
		}
		answer.Files = append(answer.Files, file)
		bar.set(float64(k+1) / float64(len(paths)))
	}
	bar.finish()

	status := statusRan
	var conclusions []proofs.Conclusion
	for _, file := range answer.Files {
		if file.Valid {
			conclusions = append(conclusions, file.conclusion)
		} else if file.Outcome == outcomeUnreadable {
			a.complain(errors.New(file.Reason))
			status = statusBadInput
		} else {
			status = max(status, statusCheckFailed)
		}
	}
	if err := proofs.Consistent(ctx, conclusions...); err != nil {
		a.complain(err)
		answer.Contradiction, status = err.Error(), max(status, statusCheckFailed)
	}
	answer.Valid = status == statusRan
	if err := a.print(answer); err != nil {
		return err
	}
	if file := answer.Files[0]; status != statusBadInput {
		if err := a.report(ctx, html, "verify: "+file.File, answer, func(d *drawing) { d.verify(file) }); err != nil {
			return err
		}
	}
	return exitWith(status)
}

// A proof proves what one file claims and fills in what it showed. Its error is
// the reason why the claim is not proved.
type proof func(ctx context.Context, result *checkedFile) error

// parseProof reads any kind of file that verify can check. Each kind has a
// function like witnessProof, and is told apart here.
func parseProof(path string, data []byte) (proof, error) {
	if proofs.IsCertificate(data) {
		c, err := proofs.ParseCertificate(path, data)
		if err != nil {
			return nil, err
		}
		return certificateProof(c), nil
	}
	w, err := proofs.ParseWitness(path, data)
	if err != nil {
		return nil, err
	}
	return witnessProof(w), nil
}

func witnessProof(w *proofs.Witness) proof {
	return func(ctx context.Context, result *checkedFile) error {
		result.Claim, result.draw = w.Claim, func(d *drawing, file checkedFile) { d.checkedWitness(file, w) }
		proved, err := w.Verify(ctx)
		if err != nil {
			return err
		}
		steps, err := measureStepsizes(w.Problem, w.Stepsizes)
		if err != nil {
			return err
		}
		result.finding, result.stepsizes = newFinding(w, proved), steps.summary()
		result.conclusion = w.Conclusion(result.File, proved)
		return nil
	}
}

func certificateProof(c *proofs.Certificate) proof {
	return func(ctx context.Context, result *checkedFile) error {
		result.Kind, result.draw = c.Kind, func(d *drawing, file checkedFile) { d.checkedCertificate(file, c) }
		proved, err := c.Verify(ctx)
		if err != nil {
			return err
		}
		result.Convergence, result.Descent, result.Statement = &proved.Convergence, &proved.Descent, proved.Statement
		result.conclusion = c.Conclusion(result.File, proved)
		steps, err := measureStepsizes(c.Problem, c.Stepsizes)
		result.stepsizes = steps.summary()
		return err
	}
}

func verifyFile(ctx context.Context, path string) checkedFile {
	result := checkedFile{File: path}
	var prove proof
	err := ctx.Err()
	if err == nil {
		prove, err = parseFile(ctx, path, parseProof)
	}
	if err == nil {
		err = prove(ctx, &result)
	}
	switch {
	case err == nil:
		result.Valid, result.Outcome = true, outcomeValid
	case ctx.Err() != nil:
		result.Outcome, result.Reason = outcomeUndecided, fmt.Sprintf("the check was stopped by %s", stoppedBy(ctx))
	case prove == nil:
		result.Outcome, result.Reason = outcomeUnreadable, err.Error()
	case errors.Is(err, proofs.ErrTooCostly), errors.Is(err, proofs.ErrUnsupported), errors.Is(err, proofs.ErrUndecided):
		result.Outcome, result.Reason = outcomeUndecided, err.Error()
	default:
		result.Outcome, result.Reason = outcomeRejected, err.Error()
	}
	return result
}

// parseFile reads a whole file and hands it to parse.
func parseFile[T any](ctx context.Context, path string, parse func(name string, data []byte) (T, error)) (T, error) {
	return await(ctx, path, func() (T, error) {
		data, err := problemfile.ReadText(path)
		if err != nil {
			var nothing T
			return nothing, err
		}
		return parse(path, data)
	})
}

func (a verifyAnswer) describe(p *page) {
	valid := 0
	for k, file := range a.Files {
		if k > 0 {
			p.blank()
		}
		if file.Claim != "" {
			p.line("%s: %s (claim: %s)", file.File, file.Outcome, file.Claim)
		} else if file.Kind != "" {
			p.line("%s: %s (certificate: %s)", file.File, file.Outcome, file.Kind)
		} else {
			p.line("%s: %s", file.File, file.Outcome)
		}
		p.field("Stepsizes", file.stepsizes)
		file.describe(p)
		if file.Outcome != outcomeUnreadable { // standard error has that reason
			p.field("Reason", file.Reason)
		}
		if file.Valid {
			valid++
		}
	}
	if len(a.Files) > 1 {
		p.blank()
		p.line("Valid: %d of %d files.", valid, len(a.Files))
		p.field("But", a.Contradiction)
	}
}
