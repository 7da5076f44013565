package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// A choice is the value of a flag that takes one of a few words.
type choice[T ~string] struct {
	value *T
	words []string
}

// addChoice defines such a flag, whose default is the present *value.
func addChoice[T ~string](cmd *cobra.Command, value *T, name, usage string, allowed ...T) {
	c := &choice[T]{value: value}
	for _, word := range allowed {
		c.words = append(c.words, string(word))
	}
	cmd.Flags().Var(c, name, usage+": "+c.list())
	// This fails only for a flag that is missing or already has completions.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(c.words, cobra.ShellCompDirectiveNoFileComp))
}

func (c *choice[T]) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("it must be %s", c.list())
	}
	*c.value = T(word)
	return nil
}

func (c *choice[T]) String() string { return string(*c.value) }
func (*choice[T]) Type() string     { return "WORD" }

func (c *choice[T]) list() string {
	last := len(c.words) - 1
	return strings.Join(c.words[:last], ", ") + " or " + c.words[last]
}
