package flags

import (
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"example.com/stalemate/adversary"
)

// Blame puts a flag's name before an error that is the fault of the option which it sets, in place
// of the name of a file or a rule. Any other error stays as it is.
func Blame(flags *pflag.FlagSet, err error) error {
	fault, is := errors.AsType[*adversary.OptionError](err)
	if !is {
		return err
	}
	names := []string{fault.Option}
	if fault.Option == "direction" {
		names = []string{"scale", "stepsizes", "rule"}
	}
	for _, name := range names {
		if flags.Changed(name) {
			return fmt.Errorf("--%s: %w", name, fault)
		}
	}
	return err
}
