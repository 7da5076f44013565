package main

import (
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

//go:embed examples/*.json
var exampleFiles embed.FS

// An example is a built-in problem, stored as examples/Name.json.
type example struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	// scale is what search tries when it is given no stepsizes: far enough past
	// the threshold to be broken quickly.
	scale float64
}

const defaultExample = "gram-20"

type exampleList struct {
	Examples []example `json:"examples"`
}

func allExamples() []example {
	return []example{
		{"pair", "2 agents, delay 4: the threshold is exactly scale 11/3", 4},
		{"triple-1", "3 strongly coupled agents, delay 1", 1.6},
		{"triple-3", "the same 3 agents, delay 3", 2},
		{"clique-20", "20 strongly coupled agents, delay 5", 1.7},
		{"gram-20", "20 agents, delays 0 to 20: random delays hide the failure", 3},
		{"indefinite-20", "20 agents, not convex, in a box, like the paper's experiment", 3},
		{"blocks", "3 agents with 2 variables each, and a delay for each link", 4},
		{"gaps", "3 agents that may rest between updates", 2},
		{"ball", "2 agents, each kept in a disc", 6},
		{"simplex", "2 agents, each sharing one unit among 3 variables", 8},
		{"least-squares", "3 agents fit a linear model to 6 samples", 3},
	}
}

func findExample(name string) (*example, error) {
	var names []string
	for _, e := range allExamples() {
		if e.Name == name {
			return &e, nil
		}
		names = append(names, e.Name)
	}
	return nil, fmt.Errorf("there is no example %q: the examples are %s", name, strings.Join(names, ", "))
}

func (e *example) file() ([]byte, error) {
	return exampleFiles.ReadFile("examples/" + e.Name + ".json")
}

// problem edits the file's keys, so that a new delay or gap meets the same
// limits as in a user's file.
func (e *example) problem(delay, gap *int) (*reference.Problem, error) {
	data, err := e.file()
	if err != nil {
		return nil, err
	}
	var keys map[string]json.RawMessage
	if err := json.Unmarshal(data, &keys); err != nil {
		return nil, err
	}
	for key, steps := range map[string]*int{"delays": delay, "gaps": gap} {
		if steps != nil {
			keys[key] = json.RawMessage(strconv.Itoa(*steps))
		}
	}
	if data, err = json.Marshal(keys); err != nil {
		return nil, err
	}
	return problemfile.Parse(e.Name, data)
}

func newExampleCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "example [NAME]",
		Short: "List the built-in problems, or print one as a file to start from",
		Long: `List the built-in problems, or print one as a problem file. The file is JSON,
which is also valid YAML.`,
		Example: `  adversary example
  adversary example blocks > problem.json
  adversary search --example triple-1`,
		Args: argumentCount(0, 1, "at most one NAME"),
		RunE: a.action(func(_ context.Context, args []string) error {
			if len(args) == 0 {
				return a.print(exampleList{allExamples()})
			}
			e, err := findExample(args[0])
			if err != nil {
				return err
			}
			data, err := e.file()
			if err != nil {
				return err
			}
			return a.write(string(data))
		}),
	}
	for _, e := range allExamples() {
		cmd.ValidArgs = append(cmd.ValidArgs, e.Name)
	}
	return cmd
}

func (l exampleList) describe(p *page) {
	for _, e := range l.Examples {
		p.line("%-15s%s", e.Name, e.Description)
	}
	p.blank()
	p.line(`Print one with "adversary example NAME", or run it with --example NAME.`)
}
