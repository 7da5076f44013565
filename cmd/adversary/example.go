package main

import (
	"context"

	"github.com/spf13/cobra"

	"example.com/stalemate/cmd/adversary/internal/answer"
	"example.com/stalemate/cmd/adversary/internal/input"
)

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
				return a.Print(&answer.Examples{Examples: input.Examples()})
			}
			e, err := input.FindExample(args[0])
			if err != nil {
				return err
			}
			return a.Write(string(e.File()))
		}),
	}
	for _, e := range input.Examples() {
		cmd.ValidArgs = append(cmd.ValidArgs, e.Name)
	}
	return cmd
}
