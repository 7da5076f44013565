package problemfile

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/delimited"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// A builder makes the keys of a file self-contained, and then a problem.
type builder struct {
	options Options
	folder  string // where named files are; "" refuses them

	// Every agent's set may name the same file, which must not be read each time.
	files map[string]source
	named map[[2]string]*array.Array // by key and file name

	noted map[string]bool
	found Contents
}

func newBuilder(options Options, folder string) *builder {
	return &builder{options: options, folder: folder, files: map[string]source{}, named: map[[2]string]*array.Array{}, noted: map[string]bool{}}
}

func (b *builder) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); b.options.Note != nil && !b.noted[note] {
		b.noted[note] = true
		b.options.Note(note)
	}
}

func (b *builder) problem(root *tree.Node) (p *reference.Problem, err error) {
	if err := schema.CheckKeys(root, schema.Keys); err != nil {
		return nil, err
	}
	if regrouped := b.options.Blocks != nil || b.options.Agents != nil; regrouped && cmp.Or(root.Get("blocks"), root.Get("agents")) != nil {
		if set := schema.BlockSet(root); set != nil {
			b.notef("each agent has a %s of its own, so other blocks than the file's make other constraints", set.Key)
		}
	}
	for _, step := range []func(*tree.Node) (*tree.Node, error){b.withDiagonalApart, b.options.override, b.withCompanions, b.withNamedData} {
		if root, err = step(root); err != nil {
			return nil, err
		}
	}
	if err := b.putFiles(root); err != nil {
		return nil, err
	}
	var reading schema.Reading
	if a := root.Get("A"); a != nil && a.Array != nil {
		b.found.Features = a.Array.Names
	}
	if p, err = schema.Problem(root, &reading); err != nil {
		return nil, err
	}
	if reading.Place != "" && root.Get("label") == nil {
		b.notef("the targets are %s of the data", reading.Place)
	}
	for _, note := range reading.Notes {
		b.notef("%s", note)
	}
	if b.options.Found != nil {
		b.options.Found(b.found.of(p.Objective(), reading))
	}
	b.noteIdleSettings(p)
	return p, nil
}

// withCompanions fills in the keys that come with a named file: r and the box
// with the Q of a BoxQP file, and b with the A of LIBSVM data.
func (b *builder) withCompanions(root *tree.Node) (*tree.Node, error) {
	for _, key := range []string{"Q", "A"} {
		s, err := b.openNamed(root.Get(key))
		if err != nil {
			return nil, err
		}
		if s != nil && s.part == "" && (s.format == formatBoxQP || s.format == formatLIBSVM) && s.node.Get(key) != nil {
			if s.format == formatLIBSVM && root.Get("b") == nil {
				b.found.place = libsvmTargets
			}
			root = s.node.With(root.Items...)
		}
	}
	return root, nil
}

func (b *builder) withNamedData(root *tree.Node) (*tree.Node, error) {
	node := root.Get("data")
	s, err := b.openNamed(node)
	if s == nil || err != nil {
		return root, err
	}
	root, err = b.withData(root, s, node.Line)
	return root, node.Fault(text.InFile(s.name, err))
}

// withData returns the keys with those that a source of data stands for.
func (b *builder) withData(root *tree.Node, s *source, line int) (_ *tree.Node, err error) {
	node := &tree.Node{Kind: tree.Array, Key: "data", Line: line}
	if s.format == formatVariables {
		s.node = b.withUsualNames(s.node)
	}
	switch objective, _ := schema.ObjectiveName(root.Get("objective")); {
	case s.format == formatTable:
		shape := delimited.Rectangle
		if reference.Loss(objective).Facts().Labels {
			shape = delimited.Samples
		}
		if s.part != "" && root.Get("label") == nil {
			root = root.With(&tree.Node{Kind: tree.String, Key: "label", Text: s.part})
		}
		node.Array, err = b.table(s, shape)
	case s.node.Get("A") != nil && s.node.Get("b") != nil:
		node.Kind, node.Items = tree.Object, []*tree.Node{s.node.Get("A"), s.node.Get("b")}
		if s.format == formatLIBSVM {
			b.found.place = libsvmTargets
		} else if others := variables(s.node.Without("A", "b"), ""); len(others) > 0 {
			b.notef("%s: skipped %s", filepath.Base(s.name), list(others))
		}
	default:
		node.Array, err = b.arrayIn(s, "data")
	}
	return root.Without("data").With(node), err
}

// putFiles puts in place of each file's name the numbers that it holds for its key.
func (b *builder) putFiles(parent *tree.Node) error {
	for _, node := range parent.Items {
		var err error
		switch {
		case node.Kind == tree.Object && !schema.IsSparseForm(node), node.Key == "sets":
			err = b.putFiles(node)
		case !slices.Contains([]string{"objective", "label", "mean"}, node.Key):
			err = b.putFile(node)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) putFile(node *tree.Node) error {
	use := [2]string{node.Key, node.Text}
	if b.named[use] == nil {
		s, err := b.openNamed(node)
		if s == nil || err != nil {
			return err
		}
		if b.named[use], err = b.arrayIn(s, node.Key); err != nil {
			return node.Fault(text.InFile(s.name, err))
		}
	}
	node.Kind, node.Array = tree.Array, b.named[use]
	return nil
}
