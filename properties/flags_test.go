package properties_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"

	"example.com/stalemate/adversary/semidefinite"
	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/catalog"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

var (
	scale       = flag.Float64("scale", 0, "make every stepsize this many times its bound, and let the adversary pick schedules")
	problemPath = flag.String("problem", "", "a problem `file` to test, in place of generated problems")
	delay       = flag.Int("delay", 0, "with -problem, the greatest age on every link, which a bare matrix needs")
	momentum    = flag.Float64("momentum", 0, "with -problem, the share of its last step that each agent adds to its next")
	jitter      = flag.Int("jitter", 0, "with -problem, how far an age may be below its link's delay")
	with        = flag.String("with", "", "give the generated problems these `additions`, such as momentum,l1")
	seed        = flag.Uint64("seed", 1, "the first seed of the generated cases")
	times       = flag.Uint64("times", 1, "run TestPaper and TestAdditions on this many seeds")
)

// problem is what -problem names, or nil.
var problem *reference.Problem

// additions are those that -with names.
var additions properties.Additions

func TestMain(m *testing.M) {
	// The long runs make much garbage, and keep little.
	debug.SetGCPercent(800)
	flag.Parse()
	if err := applyFlags(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
	m.Run()
}

func applyFlags() error {
	if given("scale") && !(*scale > 0 && *scale <= math.MaxFloat64) {
		return fmt.Errorf("-scale is %v, but it must be a positive number", *scale)
	}
	for _, name := range []string{"delay", "momentum", "jitter"} {
		if given(name) && *problemPath == "" {
			return fmt.Errorf("-%s needs -problem: generated problems draw their own, and -with names their additions", name)
		}
	}
	if given("with") && *problemPath != "" {
		return errors.New("-with is for generated problems: a -problem has the additions that its file declares")
	}
	if given("with") {
		var err error
		additions, err = properties.ParseAdditions(strings.Split(*with, ",")...)
		if err != nil {
			return fmt.Errorf("-with: %w", err)
		}
	}
	if *problemPath != "" {
		var err error
		problem, err = readProblem(*problemPath)
		if err != nil {
			return fmt.Errorf("-problem: %w", err)
		}
	}
	// One seed serves every test, whichever flag gives it.
	if given("rapid.seed") && !given("seed") {
		*seed = rapidFlag[uint64]("rapid.seed")
		if *seed == 0 { // which asks rapid for a random one
			*seed = uint64(rand.Uint32())
		}
	}
	return errors.Join(
		setDefault("rapid.checks", strconv.Itoa(affordableCases(problem))),
		setDefault("rapid.seed", strconv.FormatUint(*seed, 10)),
		// A tally shrinks a failure and saves it, which leaves rapid nothing to add.
		setDefault("rapid.shrinktime", "0s"),
		setDefault("rapid.nofailfile", "true"),
	)
}

// affordableCases gives a large problem fewer cases than rapid's usual number.
func affordableCases(p *reference.Problem) int {
	const usual, fewest = 100, 10
	const termsInAll = 40_000 // for one step of each case: the usual number has room for 20 dense variables
	if p == nil {
		return usual
	}
	return min(usual, max(fewest, termsInAll/catalog.TermsPerStep(p)))
}

// casesToPass lets -rapid.checks replace a test's own number of cases.
func casesToPass(usual int) int {
	if given("rapid.checks") {
		return rapidFlag[int]("rapid.checks")
	}
	return usual
}

// generatedOnly skips a test that would otherwise ignore -scale, -problem or -with.
func generatedOnly(t *testing.T) {
	t.Helper()
	if *scale != 0 || problem != nil || given("with") {
		t.Skip("-scale, -problem and -with are for TestDescentInequality, TestSquareSummability and TestConvergence")
	}
}

// given reports whether the user set a flag. Rapid's can also be set in the environment.
func given(name string) bool {
	found := false
	flag.Visit(func(f *flag.Flag) { found = found || f.Name == name })
	if option, isRapids := strings.CutPrefix(name, "rapid."); isRapids && !found {
		_, found = os.LookupEnv("RAPID_" + strings.ToUpper(option))
	}
	return found
}

func setDefault(name, value string) error {
	if given(name) {
		return nil
	}
	return flag.Lookup(name).Value.Set(value)
}

func rapidFlag[T any](name string) T { return flag.Lookup(name).Value.(flag.Getter).Get().(T) }

// readProblem reads a file as the command does, and prints the same notes.
func readProblem(path string) (*reference.Problem, error) {
	note := func(sentence string) { fmt.Println("Note:", sentence) }
	options := problemfile.Options{Note: note}
	if given("delay") {
		options.Delay = delay
	}
	if given("momentum") {
		options.Momentum = []float64{*momentum}
	}
	if given("jitter") {
		options.Jitter = jitter
	}
	p, err := problemfile.Read(locate(path), options)
	if errors.Is(err, fs.ErrNotExist) && !filepath.IsAbs(path) {
		return nil, fmt.Errorf("%w (a relative path starts at the top of the clone)", err)
	}
	if err != nil {
		return nil, err
	}
	if err := checkSize(p); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	p, mended, err := semidefinite.Raise(context.Background(), p)
	if err != nil {
		return nil, err
	}
	if mended != "" {
		note(mended)
	}
	if err := proofs.BoundedBelow(context.Background(), p); errors.Is(err, proofs.ErrUnbounded) {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return p, nil
}

// checkSize refuses a problem that the checks could not hold in memory.
// They keep a table of all pairs of agents, and every iterate of a run that outlasts the delays.
func checkSize(p *reference.Problem) error {
	const mostAgents, mostNumbers = 2000, 1 << 20
	const instead = "use adversary search and adversary certify"
	if p.Agents() > mostAgents {
		return fmt.Errorf("it has %d agents, and the tests take up to %d: %s", p.Agents(), mostAgents, instead)
	}
	if numbers := (p.LongestDelay() + 1) * max(p.Dim(), len(p.Links())); numbers > mostNumbers {
		return fmt.Errorf("its longest delay times its variables or links is %d, and the tests take up to %d: %s", numbers, mostNumbers, instead)
	}
	return nil
}

// locate finds a file from the top of the clone, where go test is usually typed. The
// tests run in this package's folder, and look there only for a file that is not at the top.
func locate(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	fromTop, _ := filepath.Abs(filepath.Join("..", path))
	if !exists(fromTop) && exists(path) {
		return path
	}
	return fromTop
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
