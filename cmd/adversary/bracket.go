package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/reference"
)

type bracketCommand struct {
	*app
	problem   problemFlags
	adversary adversaryFlags
	out       string
	html      htmlFlag
}

func newBracketCommand(a *app) *cobra.Command {
	c := &bracketCommand{app: a}
	cmd := &cobra.Command{
		Use:   "bracket [FILE]",
		Short: "Find the largest scale proved safe and the smallest proved broken",
		Long: `Find the largest multiple of the paper's stepsizes that is proved safe, and the
smallest that is proved broken, and save a file that proves each. It does so
for convergence, and for descent: f never passes its value at the start.
Beside them it shows where a simulation with random or stalest delays would
first have shown trouble.

` + problemHelp,
		Example: `  adversary bracket
  adversary bracket problem.yaml --out proofs
  adversary bracket matrix.mtx.gz --delay 4 --timeout 1m --json`,
		Args: optionalFile,
		RunE: a.action(c.run),
	}
	c.problem.register(cmd)
	c.adversary.register(cmd)
	c.html.register(cmd)
	cmd.Flags().StringVarP(&c.out, "out", "o", "", "save the certificates and witnesses in the folder `DIR` (default NAME.bracket)")
	return cmd
}

// bounds is what is known of one property along the local rule's ray.
type bounds struct {
	safe            certify.Bound
	broken          adversary.Breach
	random, stalest float64
	// unsimulated is why a simulation was left out, if one was.
	unsimulated error
}

func (c *bracketCommand) run(ctx context.Context, args []string) error {
	options, err := c.adversary.options(c.seed)
	if err != nil {
		return err
	}
	options.KeepStart = options.KeepStart || c.problem.flags.Changed("start")
	in, err := c.problem.load(ctx, args)
	if err != nil {
		return err
	}
	folder, err := prepareFolder(c.out, in.stem()+".bracket", in.files)
	if err != nil {
		return err
	}
	defer folder.removeIfUnused()
	if err := c.html.prepare(in.files, folder.paths()...); err != nil {
		return err
	}

	bar := c.startProgress("Bracketing")
	convergence, descent, err := findBounds(ctx, in.Problem, options, bar.set)
	bar.finish()
	if err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}
	answer, err := newBracketAnswer(ctx, in, folder, convergence, descent)
	if err != nil {
		return err
	}
	if err := errors.Join(answer.Convergence.consistent(), answer.Descent.consistent()); err != nil {
		return err
	}
	if err := c.print(answer); err != nil {
		return err
	}
	return c.report(ctx, c.html, "bracket: "+in.name, answer, func(d *drawing) { d.bracket(answer) })
}

// findBounds works on all sides at once, so that each has something to show
// if it is stopped.
func findBounds(ctx context.Context, p *reference.Problem, options adversary.Options, show func(float64)) (convergence, descent bounds, err error) {
	var lock sync.Mutex
	var done [2]float64
	progress := func(side int) func(float64) {
		return func(share float64) {
			lock.Lock()
			defer lock.Unlock()
			done[side] = share
			show((done[0] + done[1]) / 2)
		}
	}
	options.Progress = progress(0)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		convergence.broken, descent.broken, err = adversary.LeastBroken(ctx, p, options)
		return err
	})
	group.Go(func() (err error) {
		convergence.safe, descent.safe, err = certify.LargestSafe(ctx, p,
			certify.Options{Seed: options.Seed, Effort: options.Effort, Progress: progress(1)})
		return err
	})
	simulate := func(schedule reference.Schedule, converges, descends *float64) {
		group.Go(func() error {
			s, err := adversary.Simulate(ctx, p, schedule, options.Seed)
			if *converges, *descends = s.Convergence, s.Descent; err != nil { // the proofs stand without it
				lock.Lock()
				defer lock.Unlock()
				convergence.unsimulated = err
			}
			return nil
		})
	}
	simulate(reference.Random(options.Seed), &convergence.random, &descent.random)
	simulate(reference.Stalest(), &convergence.stalest, &descent.stalest)
	err = group.Wait()
	if b := &convergence.broken; b.Witness != nil && !b.Finding.BreaksConvergence() {
		b.Evidence, b.Witness, b.Finding = b.Witness, nil, nil
	}
	return convergence, descent, err
}

// An outFolder holds a bracket's files, and is checked before the work begins.
type outFolder struct {
	path  string
	named bool
	made  bool
}

var (
	bracketProperties = []string{"convergence", "descent"}
	bracketFileKinds  = []string{"certificate", "witness"}
)

func prepareFolder(path, fallback string, inputs []string) (outFolder, error) {
	f := outFolder{path: path, named: path != ""}
	if !f.named {
		f.path = fallback
	}
	_, err := os.Stat(f.path)
	f.made = errors.Is(err, fs.ErrNotExist)
	if err := os.MkdirAll(f.path, 0o777); err != nil {
		return f, fmt.Errorf("cannot make the folder %s: %w", f.path, withoutPath(err))
	}
	for _, property := range bracketProperties {
		for _, kind := range bracketFileKinds {
			file := f.file(property, kind)
			if err := file.check(inputs); err != nil {
				return f, fmt.Errorf("cannot write %s: %w", file.path, withoutPath(err))
			}
		}
	}
	return f, nil
}

func (f outFolder) file(property, kind string) outFile {
	return outFile{filepath.Join(f.path, property+"."+kind+".json"), f.named}
}

// paths lists every file that a bracket may write.
func (f outFolder) paths() (paths []string) {
	for _, property := range bracketProperties {
		for _, kind := range append([]string{"evidence"}, bracketFileKinds...) {
			paths = append(paths, f.file(property, kind).path)
		}
	}
	return paths
}

func (f outFolder) removeIfUnused() {
	if f.made {
		_ = os.Remove(f.path) // this fails, as it should, once the folder holds a result
	}
}
