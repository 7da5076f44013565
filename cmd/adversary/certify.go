package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/proofs"
)

type certifyCommand struct {
	*app
	problem   problemFlags
	stepsizes stepsizeFlags
	expect    expectation
	out       string
	effort    float64
}

func newCertifyCommand(a *app) *cobra.Command {
	c := &certifyCommand{app: a}
	cmd := &cobra.Command{
		Use:   "certify [FILE]",
		Short: "Prove stepsizes safe, or recommend the fastest that can be proved",
		Long: `Prove that Algorithm 1 converges at the given stepsizes, from every start and
under every schedule within the problem's delays and gaps. The verdict is then
safe, and a certificate file is saved. Otherwise it is unknown, which does not
mean that the stepsizes are unsafe.

Given no stepsizes, it looks for those that converge fastest among the ones that
it can prove, and times them against the paper's rule. To use them, give the
certificate file to --stepsizes.

` + problemHelp,
		Example: `  adversary certify problem.yaml --out certificate.json
  adversary solve problem.yaml --stepsizes certificate.json
  adversary certify matrix.mtx --delay 8 --stepsizes steps.txt --expect safe`,
		Args: optionalFile,
		RunE: a.action(c.run),
	}
	c.problem.register(cmd)
	c.stepsizes.register(cmd)
	c.expect.register(cmd)
	cmd.Flags().Float64Var(&c.effort, "effort", 1, "do `E` times the usual work before giving up")
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the certificate as `FILE` (default NAME.certificate.json)")
	return cmd
}

type certifyAnswer struct {
	Verdict     verdict  `json:"verdict"`
	Certificate optional `json:"certificate"`
	Kind        optional `json:"kind"`
	Convergence bool     `json:"convergence"`
	Descent     bool     `json:"descent"`
	Statement   string   `json:"proved,omitempty"`
	Recommended bool     `json:"recommended"`
	Example     string   `json:"example,omitempty"`
	Scale       *number  `json:"scale"`
	MedianRatio *number  `json:"median_ratio"`
	Speed       *speed   `json:"speed"`
	Limits      limits   `json:"limits"`
	Stepsizes   []number `json:"stepsizes"`
	Stopped     bool     `json:"stopped"`
	Notes       []string `json:"notes"`

	problem   *input
	stepsizes stepsizes
}

func (c *certifyCommand) run(ctx context.Context, args []string) error {
	if err := checkEffort(c.effort); err != nil {
		return err
	}
	in, err := c.problem.load(ctx, args)
	if err != nil {
		return err
	}
	answer := &certifyAnswer{Verdict: unknown, Recommended: !c.stepsizes.given(), problem: in}
	if c.stepsizes.given() {
		if answer.stepsizes, err = c.stepsizes.load(ctx, in, 0); err != nil {
			return err
		}
	}
	out, err := prepareOut(c.out, in.stem()+".certificate.json", in.files)
	if err != nil {
		return err
	}

	bar := c.startProgress("Certifying")
	result, err := answer.search(ctx, certify.Options{Seed: c.seed, Effort: c.effort, Progress: bar.set})
	bar.finish()
	if err == nil {
		err = answer.record(ctx, result)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}
	if err := answer.save(out, result.Certificate); err != nil {
		return err
	}
	if err := c.print(answer); err != nil {
		return err
	}
	return c.expect.check(answer.Verdict)
}

func (a *certifyAnswer) search(ctx context.Context, options certify.Options) (certify.Result, error) {
	if !a.Recommended {
		return certify.Prove(ctx, a.problem.Problem, a.stepsizes.values, options)
	}
	best, err := certify.Recommend(ctx, a.problem.Problem, options)
	if best.Certificate != nil {
		a.Speed = newSpeed(best)
		a.stepsizes, err = measureStepsizes(a.problem.Problem, best.Certificate.Stepsizes)
	}
	return best.Result, err
}

func (a *certifyAnswer) record(ctx context.Context, result certify.Result) (err error) {
	a.Stopped, a.Notes = result.Stopped, append(append([]string{}, a.problem.notes...), result.Notes...)
	if result.Stopped {
		a.Notes = append(a.Notes, fmt.Sprintf("The search was stopped early by %s.", stoppedBy(ctx)))
	}
	if a.problem.example != nil {
		a.Example = a.problem.name
	}
	if g := result.Guarantee; g != nil {
		a.Verdict, a.Kind = safe, optional(result.Certificate.Kind)
		a.Convergence, a.Descent, a.Statement = g.Convergence, g.Descent, g.Statement
	}
	if a.stepsizes.values != nil {
		ratios := a.problem.LocalRule(0.95)
		for i, stepsize := range a.stepsizes.values {
			ratios[i] = stepsize / ratios[i]
		}
		slices.Sort(ratios)
		a.MedianRatio = new(number((ratios[(len(ratios)-1)/2] + ratios[len(ratios)/2]) / 2))
		a.Scale, a.Stepsizes = new(number(a.stepsizes.scale())), numbers(a.stepsizes.values)
	}
	a.Limits, err = newLimits(a.problem.Problem, a.stepsizes.values)
	return err
}

func (a *certifyAnswer) save(out outFile, certificate *proofs.Certificate) (err error) {
	if certificate == nil {
		if out.holdsOldResult() {
			a.Notes = append(a.Notes, out.path+" is not from this run, and was left as it was.")
		}
		return nil
	}
	a.Certificate, err = saveProof(out, certificate)
	return err
}

func (a *certifyAnswer) describe(p *page) {
	proved := "convergence is proved"
	if a.Descent {
		proved = "descent and convergence are proved"
	}
	switch {
	case a.Recommended && a.Verdict == safe:
		p.line("safe: %s for the recommended stepsizes.", proved)
	case a.Recommended:
		p.line("unknown: no stepsizes were proved safe.")
	case a.Verdict == safe:
		p.line("safe at scale %s: %s.", span(a.stepsizes.scales), proved)
	default:
		p.line("unknown at scale %s: no certificate was found.", span(a.stepsizes.scales))
	}
	p.blank()
	p.field("Problem", a.problem.summary())
	if a.Stepsizes != nil {
		p.field("Stepsizes", a.stepsizes.summary())
	}
	if a.Recommended && a.Verdict == safe {
		p.field("", abridged(a.Stepsizes))
		p.field("Median", fmt.Sprintf("%.3g times the local rule's stepsize at scale 0.95", *a.MedianRatio))
	}
	p.field("Proved", a.Statement)
	p.field("Method", strings.ReplaceAll(string(a.Kind), "-", " "))
	a.Speed.describe(p)
	a.Limits.describe(p)
	if path := string(a.Certificate); path != "" {
		p.verbatim("Saved as", path)
		p.verbatim("Check it", "adversary verify "+pathArgument(path))
		if a.Recommended {
			p.verbatim("Use them", "--stepsizes "+pathArgument(path))
		}
	} else if !a.Recommended {
		p.field("Meaning", `These stepsizes may still be safe. "adversary search" looks for a counterexample, `+
			`and "adversary certify" with no stepsizes recommends some.`)
	}
	p.notes(a.Notes)
}
