"""Pixels, counts and lookup tables. Nothing here knows an operation.

These words are used throughout the package:

- A *level* is the whole number that a pixel stores, from 0 to L − 1.
- A *true value* is what a level stands for, such as −1024 HU for level 0 of a CT. A *scale* turns one into the other.
- *Measured* data has true values, and *deep* data has more than 256 levels. A photo is neither: its levels are only
  shares of the range from black to white.
- `depth` is how many levels the array's type holds, 256 or 65,536. `levels` is how many the data has, such as 4,096.
- A *notice* is a sentence for the person, about something that was lost, changed or guessed. Unlike an error, it stops
  nothing.
"""
