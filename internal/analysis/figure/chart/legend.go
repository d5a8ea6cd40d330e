package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Key explains a style in the legend.
type Key struct {
	Label Label
	Style
	// Swatch shows only the colour.
	Swatch bool
	// Parameter and Value are set for each curve of a family. A legend that is short of room shows them in place of
	// Label.
	Parameter, Value Label

	mark Mark
}

const keyWidth, keyHeight vg.Length = 22, 13

// Marks returns those that some cell, or some point within the x axis, has, in order.
func (c *Chart) Marks() (found []Mark) {
	var present [len(marks)]bool
	for _, p := range c.Panels {
		for _, l := range p.Lines {
			for _, point := range l.Points {
				present[point.Mark] = present[point.Mark] || p.X.Shows(point.X)
			}
		}
		if p.Heat != nil {
			for _, mark := range p.Heat.Marks {
				present[mark] = true
			}
		}
	}
	for mark := range present {
		if present[mark] {
			found = append(found, Mark(mark))
		}
	}
	return found
}

// keyGroups returns the chart's groups of keys, and one more for its marks, so that none can go unexplained.
func (c *Chart) keyGroups() (groups [][]Key) {
	var ofMarks []Key
	onlyDots := !slices.ContainsFunc(c.Panels[0].Lines, func(l Line) bool { return !l.Dots })
	for _, mark := range c.Marks() {
		if mark == Unmarked {
			continue
		}
		text := mark.String()
		if mark == BeyondValidity && !c.isHeat() {
			text = "pale: " + text
		}
		style := Style{Colour: Ink, Dots: onlyDots && mark == BeyondValidity}
		ofMarks = append(ofMarks, Key{Label: Text(text), Style: style, mark: mark})
	}
	for _, group := range append(slices.Clip(c.Keys), ofMarks) {
		if len(group) > 0 {
			groups = append(groups, group)
		}
	}
	return groups
}

// A legend is keys with their places.
type legend struct {
	entries   []legendEntry
	size      vg.Point
	widestKey vg.Length
}

// A legendEntry has its top left corner at an offset to the right of, and down from, that of the legend.
type legendEntry struct {
	Key
	offset vg.Point
	// sampleWidth is that of the line or the colour before the label. A heading has none.
	sampleWidth vg.Length
}

const labelGap, keyGap vg.Length = 5, 6

func (e legendEntry) labelStart() vg.Length {
	if e.sampleWidth == 0 {
		return 0
	}
	return e.sampleWidth + labelGap*e.sampleWidth/keyWidth
}

func (e legendEntry) width() vg.Length { return e.labelStart() + e.Label.space(smallSize) }

// legendBeside puts the keys in one column.
func legendBeside(groups [][]Key) (l legend) {
	for _, group := range groups {
		for _, key := range group {
			entry := legendEntry{key, vg.Point{Y: l.size.Y}, keyWidth}
			l.entries = append(l.entries, entry)
			l.size = vg.Point{X: max(l.size.X, entry.width()), Y: l.size.Y + keyHeight}
		}
		l.size.Y += keyHeight / 2
	}
	return l
}

// legendBelow fills rows of a given width, and keeps colours in rows of their own. A family's parameter is named
// once, and its values stand in columns beside that name.
func legendBelow(groups [][]Key, width vg.Length) (l legend) {
	const rowHeight, swatchWidth vg.Length = 11, 11
	l.size.X = width
	var at vg.Point
	for i, group := range groups {
		if i == 0 || group[0].Swatch || groups[i-1][0].Swatch {
			at = vg.Point{Y: l.size.Y + 3}
		}
		var indent, columnWidth vg.Length
		if parameter := group[0].Parameter; parameter != nil {
			l.entries = append(l.entries, legendEntry{Key: Key{Label: parameter}, offset: at})
			indent = parameter.space(smallSize) + keyGap
		}
		var entries []legendEntry
		for _, key := range group {
			entry := legendEntry{Key: key, sampleWidth: keyWidth}
			if key.Swatch {
				entry.sampleWidth = swatchWidth
			}
			if key.Parameter != nil {
				entry.Label = key.Value
				columnWidth = max(columnWidth, entry.width())
			}
			entries = append(entries, entry)
		}
		at.X += indent
		for _, entry := range entries {
			needed := max(columnWidth, entry.width())
			if at.X > indent && at.X+needed > width {
				at = vg.Point{X: indent, Y: at.Y + rowHeight}
			}
			entry.offset = at
			l.entries = append(l.entries, entry)
			l.widestKey = max(l.widestKey, indent+needed)
			at.X += needed + keyGap
		}
		l.size.Y = at.Y + rowHeight
	}
	return l
}

func (l legend) draw(page draw.Canvas, topLeft vg.Point, heat bool) {
	for _, e := range l.entries {
		at := topLeft.Add(vg.Point{X: e.offset.X, Y: -e.offset.Y - keyHeight/2})
		if e.sampleWidth > 0 {
			e.drawSample(page, at.Add(vg.Point{X: e.sampleWidth / 2}), e.sampleWidth, heat)
		}
		e.Label.draw(page, smallSize, at.Add(vg.Point{X: e.labelStart(), Y: -0.35 * smallSize}), flushLeft)
	}
}

func (k Key) drawSample(c draw.Canvas, at vg.Point, width vg.Length, heat bool) {
	box := func(height vg.Length) vg.Rectangle {
		half := vg.Point{X: width / 2, Y: height / 2}
		return vg.Rectangle{Min: at.Sub(half), Max: at.Add(half)}
	}
	switch {
	case heat && k.mark != Unmarked:
		paint(c, box(9), func(x, y int) color.RGBA { return textured(white, k.mark, x, y) })
		drawFrame(draw.Canvas{Canvas: c.Canvas, Rectangle: box(9)})
	case k.Swatch:
		c.SetColor(k.Colour)
		c.Fill(box(4).Path())
	case k.Dots:
		k.drawPoint(c, at, at.Y-4.5, at.Y+4.5, dotRadius, k.mark)
	case k.mark == Unmarked || k.mark == BeyondValidity:
		c.StrokeLine2(k.stroke(k.mark == BeyondValidity), at.X-width/2, at.Y, at.X+width/2, at.Y)
	default:
		if !k.mark.HasValue() {
			c.SetColor(mix(grey, white, 0.8))
			c.Fill(box(8).Path())
		}
		k.drawPoint(c, at, 0, 0, dotRadius, k.mark)
	}
}
