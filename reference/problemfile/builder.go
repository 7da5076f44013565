package problemfile

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/tree"
)

// A builder makes the keys of a file self-contained, and then a problem.
type builder struct {
	options Options
	folder  string // where named files are; "" refuses them

	// Every agent's set may name the same file, which must not be read each time.
	files map[string]source
	named map[[2]string]*array.Array // by key and file name

	// A bare matrix or data set is read as if this key named it.
	bareKey *tree.Node
	bare    *source

	layout layout
	matrix *table // of Q or A, if the layout was applied to it

	noted map[string]bool
	found Contents
	hints map[string][]string // by key: doubts about its file, which may explain an error
}

func newBuilder(options Options, folder string) *builder {
	return &builder{
		options: options, folder: folder,
		files: map[string]source{}, named: map[[2]string]*array.Array{},
		noted: map[string]bool{}, hints: map[string][]string{},
	}
}

func (b *builder) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); b.options.Note != nil && !b.noted[note] {
		b.noted[note] = true
		b.options.Note(note)
	}
}

func (b *builder) problem(root *tree.Node) (p *reference.Problem, err error) {
	if err := schema.CheckKeys(root, slices.Concat(schema.Keys, layoutKeys)); err != nil {
		return nil, err
	}
	if regrouped := b.options.Blocks != nil || b.options.Agents != nil; regrouped && cmp.Or(root.Get("blocks"), root.Get("agents")) != nil {
		if set := schema.BlockSet(root); set != nil {
			b.notef("each agent has a %s of its own, so other blocks than the file's make other constraints", set.Key)
		}
	}
	if b.options.Drop != nil && root.Get("drop") != nil {
		b.notef(`--drop replaces the file's key "drop", so it must list every column to leave out`)
	}
	for _, step := range []func(*tree.Node) (*tree.Node, error){
		b.withDiagonalApart, b.options.override, b.withCompanions, b.withoutLayout, b.withData, b.withMatrix, b.withWordLabels,
	} {
		if root, err = step(root); err != nil {
			return nil, err
		}
	}
	if err := b.putFiles(root); err != nil {
		return nil, err
	}
	var reading schema.Reading
	if p, err = schema.Problem(root, &reading); err != nil {
		return nil, b.withMatrixAdvice(root, err)
	}
	for _, note := range reading.Notes {
		b.notef("%s", note)
	}
	if b.options.Found != nil {
		b.options.Found(b.found.of(p.Objective()))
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

// putFiles puts in place of each file's name the numbers that it holds for its key.
func (b *builder) putFiles(parent *tree.Node) error {
	for _, node := range parent.Items {
		var err error
		switch {
		case node.Kind == tree.Object && !schema.IsSparseForm(node), node.Key == "sets":
			err = b.putFiles(node)
		case !slices.Contains([]string{"objective", "label", "mean", "draw"}, node.Key):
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
			return b.within(node, s, err)
		}
	}
	node.Kind, node.Array = tree.Array, b.named[use]
	return nil
}
