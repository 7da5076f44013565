package problemfile

import (
	"fmt"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/text"
)

// Contents says what an objective was made from, so that a user can check it.
type Contents struct {
	// Rows and Columns are the size of Q, or the numbers of samples and features.
	Rows, Columns int

	// Data is set for a data set.
	Data bool

	// Features holds their names, if a header gave them.
	Features []string

	// Target is the name of the targets, in a header or of a variable. It may be empty.
	Target string

	place string // of targets with no name
}

// String returns a phrase such as `6 samples of 2 features ("a", "b"), with the target "y"`.
func (c Contents) String() string {
	if !c.Data {
		return fmt.Sprintf("a %d×%d matrix Q", c.Rows, c.Columns)
	}
	phrase := text.Plural(c.Rows, "sample") + " of " + text.Plural(c.Columns, "feature")
	if c.Features != nil {
		quoted := make([]string, len(c.Features))
		for j, name := range c.Features {
			quoted[j] = text.Quote(name)
		}
		phrase += " (" + importer.List(quoted) + ")"
	}
	switch {
	case c.Target != "":
		return phrase + ", with the target " + text.Quote(c.Target)
	case c.place != "":
		return phrase + ", with the target in " + c.place
	}
	return phrase
}

const libsvmTargets = "the first number of each line"

// of completes the contents, once the objective is made.
func (c Contents) of(objective reference.Objective) Contents {
	c.Rows, c.Columns = objective.Dim(), objective.Dim()
	if f := reference.Describe(objective); f.Regression != nil {
		c.Rows, c.Data = f.Samples, true
	}
	return c
}
