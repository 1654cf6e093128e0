"""Works out which parts of a floor plan are floor, walls and doors."""
