package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"example.com/stalemate/adversary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

type searchCommand struct {
	*app
	problem   problemFlags
	stepsizes stepsizeFlags
	expect    expectation
	out       string
	stress    stressFlags
	html      htmlFlag
	adversary adversaryFlags
}

// adversaryFlags say which moves the adversary may make, and how hard it tries.
type adversaryFlags struct {
	claim     proofs.Claim
	order     reference.Order
	keepStart bool
	effort    float64
}

// anyOrder is how a flag spells [reference.AnyOrder].
const anyOrder reference.Order = "any"

func (f *adversaryFlags) register(cmd *cobra.Command) {
	f.order = anyOrder
	addChoice(cmd, &f.order, "order", "the `ORDER` in which values arrive", anyOrder, reference.FIFO)
	cmd.Flags().BoolVar(&f.keepStart, "keep-start", false, "keep the problem's start; otherwise the search picks its own")
	cmd.Flags().Float64Var(&f.effort, "effort", 1, "do `E` times the usual work before giving up")
}

func (f *adversaryFlags) options(seed uint64) (adversary.Options, error) {
	options := adversary.Options{Seed: seed, Claim: f.claim, KeepStart: f.keepStart, Effort: f.effort}
	if f.order != anyOrder {
		options.Order = f.order
	}
	return options, checkEffort(f.effort)
}

func checkEffort(effort float64) error {
	if !(effort > 0) || math.IsInf(effort, 0) {
		return fmt.Errorf("--effort is %v, but it must be finite and positive", effort)
	}
	return nil
}

func newSearchCommand(a *app) *cobra.Command {
	c := &searchCommand{app: a}
	cmd := &cobra.Command{
		Use:   "search [FILE]",
		Short: "Look for a schedule of delays that breaks the given stepsizes",
		Long: `Look for a schedule, within the problem's delays and gaps, under which
Algorithm 1 fails at the given stepsizes. A failure is reported only once it is
proved: the verdict is then broken, and a witness file is saved. Otherwise the
verdict is unknown, as it is for growth that was not proved unbounded. A search
never shows that stepsizes are safe.

Without constraints it looks for divergence; with them for a cycle, and then
for an ascent: a run that ends above its start. With --order fifo, no agent
reads an older value than it has already read.

Where nothing can break, --goal finds the schedule that slows convergence most,
or the one that leaves the least slack in the descent inequality.

` + problemHelp,
		Example: `  adversary search
  adversary search problem.yaml --scale 2 --out witness.json
  adversary search matrix.mtx.gz --delay 4 --stepsizes 0.01 --order fifo
  adversary search problem.yaml --stepsizes steps.txt --expect unknown
  adversary search problem.yaml --scale 0.95 --goal slowest --steps 2000`,
		Args: optionalFile,
		RunE: a.action(c.run),
	}
	c.problem.register(cmd)
	c.stepsizes.register(cmd)
	c.adversary.register(cmd)
	c.expect.register(cmd)
	c.stress.register(cmd)
	c.html.register(cmd)
	addChoice(cmd, &c.adversary.claim, "claim", "the `FAILURE` to look for", proofs.Divergence, proofs.Ascent, proofs.Cycle)
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the witness as `FILE` (default NAME.witness.json)")
	return cmd
}

type searchAnswer struct {
	Verdict verdict  `json:"verdict"`
	Claim   optional `json:"claim"`
	Witness optional `json:"witness"`
	finding
	Pattern   string   `json:"pattern,omitempty"`
	Evidence  optional `json:"evidence"`
	Example   string   `json:"example,omitempty"`
	Scale     number   `json:"scale"`
	Stepsizes []number `json:"stepsizes"`
	Stopped   bool     `json:"stopped"`
	Notes     []string `json:"notes"`

	problem   *input
	stepsizes stepsizes
}

func (c *searchCommand) run(ctx context.Context, args []string) error {
	options, err := c.adversary.options(c.seed)
	if err != nil {
		return err
	}
	options.KeepStart = options.KeepStart || c.problem.flags.Changed("start")
	in, steps, err := c.load(ctx, args)
	if err != nil {
		return err
	}
	if c.stress.given() {
		return c.runStress(ctx, in, steps, options)
	}
	out, err := prepareOut(c.out, in.stem()+".witness.json", in.files)
	if err != nil {
		return err
	}
	if err := c.html.prepare(in.files, out.path, out.sibling("evidence").path); err != nil {
		return err
	}

	bar := c.startProgress("Searching")
	options.Progress = bar.set
	result, err := adversary.Search(ctx, in.Problem, steps.values, options)
	bar.finish()
	if err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}

	answer := newSearchAnswer(ctx, in, steps, result)
	if err := answer.save(out, result); err != nil {
		return err
	}
	if err := c.print(answer); err != nil {
		return err
	}
	if err := c.report(ctx, c.html, "search: "+in.name, answer, func(d *drawing) { d.search(in, steps, result, options.Order) }); err != nil {
		return err
	}
	if c.expect.wanted == safe && answer.Verdict == unknown {
		return checkFailed("--expect safe is not met: a search never proves safety; to fail only on a counterexample, use --expect unknown")
	}
	return c.expect.check(answer.Verdict)
}

func (c *searchCommand) load(ctx context.Context, args []string) (*input, stepsizes, error) {
	in, err := c.problem.load(ctx, args)
	if err != nil {
		return nil, stepsizes{}, err
	}
	defaultScale := 0.0
	switch {
	case c.stress.given():
		defaultScale = solveScale
	case in.example != nil:
		defaultScale = in.example.scale
	case !c.stepsizes.given():
		return nil, stepsizes{}, errors.New("search needs the stepsizes to attack: give --stepsizes, or --scale (1 is the paper's bound)")
	}
	steps, err := c.stepsizes.load(ctx, in, defaultScale)
	return in, steps, err
}

func newSearchAnswer(ctx context.Context, in *input, steps stepsizes, result adversary.Result) *searchAnswer {
	a := &searchAnswer{
		Verdict:   unknown,
		Pattern:   result.Pattern,
		Scale:     number(steps.scale()),
		Stepsizes: numbers(steps.values),
		Stopped:   result.Stopped,
		Notes:     append(append([]string{}, in.notes...), result.Notes...),
		problem:   in,
		stepsizes: steps,
	}
	if in.example != nil {
		a.Example = in.name
	}
	if result.Witness != nil {
		a.Claim, a.finding = optional(result.Witness.Claim), newFinding(result.Witness, result.Finding)
		if !onlyGrows(result.Finding) {
			a.Verdict = broken
		}
	}
	if result.Stopped {
		a.Notes = append(a.Notes, fmt.Sprintf("The search was stopped early by %s.", stoppedBy(ctx)))
	}
	return a
}

// save writes the witness, or else the evidence, which must never pass for one.
func (a *searchAnswer) save(out outFile, result adversary.Result) (err error) {
	if result.Witness != nil {
		a.Witness, err = saveProof(out, result.Witness)
		return err
	}
	if out.holdsOldResult() {
		a.Notes = append(a.Notes, fmt.Sprintf("%s is not from this search, and was left as it was.", out.path))
	}
	if result.Evidence != nil {
		a.Evidence, err = saveProof(out.sibling("evidence"), result.Evidence)
	}
	return err
}

// saveProof writes a witness or a certificate.
func saveProof(out outFile, proof interface{ Marshal() ([]byte, error) }) (optional, error) {
	data, err := proof.Marshal()
	if err != nil {
		return "", err
	}
	path, err := out.save(data)
	return optional(path), err
}

func (a *searchAnswer) describe(p *page) {
	found := "no counterexample was proved"
	switch {
	case a.proved == nil:
	case a.proved.Unbounded && !a.proved.ListedRun:
		found = failure(a.proved)
	default:
		found = "under the schedule found, " + failure(a.proved)
	}
	p.line("%s at scale %s: %s.", a.Verdict, span(a.stepsizes.scales), found)
	p.blank()
	p.field("Problem", a.problem.summary())
	p.field("Stepsizes", a.stepsizes.summary())
	a.finding.describe(p)
	p.field("Schedule", a.Pattern)
	switch {
	case a.Witness != "":
		p.verbatim("Witness", string(a.Witness))
		p.verbatim("Check it", "adversary verify "+pathArgument(string(a.Witness)))
		p.verbatim("Replay it", "adversary solve --replay "+pathArgument(string(a.Witness)))
	case a.stepsizes.insideBound():
		p.field("Meaning", "These stepsizes are inside the bound of Theorem 1, by which no schedule breaks them if f is bounded below.")
	case a.Stopped || a.Evidence != "":
		p.field("Meaning", "A counterexample may still exist.")
	default:
		p.field("Meaning", "A counterexample may still exist. To look harder, raise --effort or try another --seed.")
	}
	if a.Evidence != "" {
		p.verbatim("Evidence", string(a.Evidence))
		p.field("", "This run fails in float64: numerical evidence, not a proof.")
		p.verbatim("Replay it", "adversary solve --replay "+pathArgument(string(a.Evidence)))
	}
	p.notes(a.Notes)
}
