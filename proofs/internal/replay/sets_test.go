package replay

import (
	"errors"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/reference"
)

func TestAnUnsupportedSetIsRefusedByItsKind(t *testing.T) {
	type own struct{ reference.Set }
	for want, set := range map[string]reference.Set{
		`agent 3's set is of the kind "ball"`: reference.Ball{Radius: 1},
		"agent 3's set is the user's own":     own{reference.Ball{Radius: 1}},
	} {
		if err := UnsupportedSet(3, set); !errors.Is(err, quadratic.ErrUnsupported) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
