package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/stalemate/proofs"
)

var generatedProblems = flag.Int("problems", 18, "how many problems TestCommandsOnGeneratedProblems draws")

// TestCommandsOnGeneratedProblems runs whole commands, from a problem file to the text and
// the saved proofs. None may panic, call stepsizes safe at which an independent run does not
// settle, or print a figure that its file does not cover.
func TestCommandsOnGeneratedProblems(t *testing.T) {
	certificates, witnesses, sessions := 0, 0, 0
	for seed := range uint64(*generatedProblems) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Chdir(t.TempDir())
			random := rand.New(rand.NewPCG(seed, 21))
			s := &session{T: t, random: random, model: drawModel(random)}
			s.run()
			certificates, witnesses, sessions = certificates+len(s.certificates), witnesses+len(s.witnesses), sessions+1
		})
	}
	if sessions == *generatedProblems && min(certificates, witnesses) < sessions/2 {
		t.Errorf("only %d certificates and %d witnesses were examined", certificates, witnesses)
	}
}

// A session is the commands that are run on one problem.
type session struct {
	*testing.T
	random *rand.Rand
	model  *model
	// The paths of the proofs that were saved.
	certificates, witnesses []string
}

func (s *session) run() {
	file, _ := json.Marshal(s.model)
	s.Log(string(file))
	if err := os.WriteFile("p.json", file, 0o600); err != nil {
		s.Fatal(err)
	}
	along := [][]string{nil, {"--stepsizes", "1"}, {"--stepsizes", "jacobi"}, {"--rule", "1 / (1 + sum(L * Din))"}}[s.random.IntN(4)]
	if _, ran := s.command("solve", "--steps", "10"); !ran {
		return
	}
	if output, ran := s.command("bracket", append(along, "--effort", "0.02", "--out", "bracket")...); ran {
		s.examine("bracket/convergence.certificate.json", output, "Safe")
		s.examine("bracket/descent.certificate.json", "", "")
		s.examine("bracket/convergence.witness.json", output, "Broken")
		s.examine("bracket/descent.witness.json", "", "")
	}
	// A scale has nine digits, so that every figure has to be rounded. It is not so small
	// that a run would still be on its way when the model's ends.
	scaled := func(most float64) []string {
		return append(along, "--effort", "0.02", "--scale", fmt.Sprintf("%.9f", most*(0.25+0.75*s.random.Float64())))
	}
	if output, ran := s.command("certify", append(scaled(1.5), "--out", "given.json")...); ran {
		s.examine("given.json", output, "Stepsizes")
	}
	if output, ran := s.command("certify", "--effort", "0.02", "--out", "recommended.json"); ran {
		s.examine("recommended.json", output, "Stepsizes")
	}
	if output, ran := s.command("search", append(scaled(6), "--out", "witness.json")...); ran {
		s.examine("witness.json", output, "Stepsizes")
	}
	together := slices.Concat([]string{"verify"}, s.certificates, s.witnesses)
	if status, output := run(s.Context(), together...); len(together) > 1 && status != 0 {
		s.Errorf("verify exited with %d:\n%s", status, output)
	}
}

// refusals are the reasons for which a well-formed problem may be bad input.
var refusals = regexp.MustCompile(`f is unbounded below|--stepsizes: (jacobi stepsizes divide|a stepsize for each variable)`)

func (s *session) command(name string, flags ...string) (output string, ran bool) {
	args := append([]string{name, "p.json"}, flags...)
	status, output := run(s.Context(), args...)
	s.Logf("%q\n%s", args, output)
	if status != 0 && (status != 2 || !refusals.MatchString(output)) {
		s.Errorf("%s exited with %d", name, status)
	}
	return output, status == 0
}

// examine holds a saved proof, if there is one, against the model and against the field
// of the output that has the given label.
func (s *session) examine(path, output, label string) {
	data, err := os.ReadFile(path)
	if err != nil {
		return
	}
	c := proofs.VerifyFile(s.Context(), path, data).Conclusion
	if c.Problem == nil {
		s.Fatalf("%s is not valid", path)
	}
	if c.Safe {
		s.certificates = append(s.certificates, path)
	} else {
		s.witnesses = append(s.witnesses, path)
	}
	if c.Safe && !s.model.settles(s.random, c.Stepsizes) {
		s.Errorf("%s calls %v safe, but a run does not settle", path, c.Stepsizes)
	}
	if label == "" {
		return
	}
	field := regexp.MustCompile(`(?m)^  ` + label + ` +(?:stepsizes? )?([^(\n]*)`).FindStringSubmatch(output)
	if field == nil {
		s.Fatalf("the output has no field %s", label)
	}
	covered := []float64{slices.Min(c.Stepsizes), slices.Max(c.Stepsizes)}
	if strings.Contains(field[1], ",") {
		covered = c.Stepsizes
	}
	figures := strings.Fields(strings.NewReplacer(",", " ", " to ", " ").Replace(field[1]))
	for k, stepsize := range covered {
		printed, err := strconv.ParseFloat(figures[min(k, len(figures)-1)], 64)
		if err != nil || c.Safe && printed > stepsize || !c.Safe && printed < stepsize {
			s.Errorf("%s has the stepsize %v, which does not cover the printed %v", path, stepsize, figures)
		}
	}
}
