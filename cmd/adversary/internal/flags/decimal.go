package flags

import (
	"errors"
	"regexp"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/stalemate/cmd/adversary/internal/input"
)

// ReadDecimals makes every numeric flag of a command and its subcommands decimal.
// Left alone, pflag reads 010 as 8 and 0x10 as 16.
func ReadDecimals(cmd *cobra.Command) {
	wrap := func(flag *pflag.Flag) {
		switch flag.Value.Type() {
		case "int", "uint64", "float64":
			flag.Value = decimal{flag.Value}
		}
	}
	cmd.LocalFlags().VisitAll(wrap)
	for _, subcommand := range cmd.Commands() {
		ReadDecimals(subcommand)
	}
}

// A decimal is the value of a numeric flag.
type decimal struct{ pflag.Value }

var leadingZeros = regexp.MustCompile(`^([+-]?)0[0_]*(\d)`)

func (d decimal) Set(text string) error {
	if input.HasBasePrefix(text) {
		return errors.New("it must be written in decimal")
	}
	return d.Value.Set(leadingZeros.ReplaceAllString(text, "$1$2"))
}
