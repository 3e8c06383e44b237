"""What a check says of a value or a formula.

The book's answer boxes get these same sentences, so that a page and a notebook say the same.
"""

PASSED = "✓ Passed."
BLANK = "○ Not attempted."
NOT_YET = "✗ Not yet."

RIGHT = "Right."
YOUR_ANSWER = "Your answer is {answer}."

# An answer of the wrong form.
NOT_NUMBERS = "The answer should be made of numbers."
QUOTED_NUMBER = "That is text, and a number is wanted: leave out the quotation marks."
HAS_SYMBOLS = "That still has symbols in it, and a number is wanted."
ONE_NUMBER = "That is one number, and the question asks for {wanted}."
COUNT = "That is {found} numbers, and the question asks for {wanted}."
SHAPE = "Its rows and columns are {found}, and the question asks for {wanted}."
PARTS = "The question asks for {wanted} parts, and that has {found}."
NOT_A_LIST = "The question asks for several values, in a list."
NO_ORDER = "Curly brackets make a set, which keeps no order: use square brackets."
NOT_TEXT = "The answer should be text, in quotation marks."
NOT_TRUTH = "The answer should be True or False."
NAME_MISSING = "It has nothing under the name {name}."
TOO_MANY_NAMES = "It has more entries than the question asks for."
WRONG_KIND = "That is not the kind of answer the question asks for."
COMMA = "A comma separates two numbers: write a decimal with a point, and thousands with no comma."

NOT_A_FORMULA = "The answer should be a formula, in quotation marks or from SymPy."
UNREADABLE = (
    "That cannot be read as a formula. Write every product with *, as in "
    '"a * (1 - exp(-b))". Use only round brackets, in pairs, and a point for decimals. '
    "Write a function in small letters with brackets, as in log(x). Leave out the left-hand side."
)
FORMULA_LAYOUT = "That is not the number of formulas, or the layout, that is asked for."
ONE_STRING = "Give each formula its own quotation marks, inside a list."

# The likely cause of a mistake that is not on file.
NOT_FINITE = (
    "A result is NaN or infinity. Look for a division by zero, the log of 0 or less, "
    "or numbers that grow without limit."
)
SIGN = "Check the sign."
PERCENTAGE = "That looks like a percentage. Check the units that the question wants."
SHARE = "That is a hundred times too small. Does the question ask for a percentage?"
ORDER = "Those are the right values in the wrong order."
ROUNDED = "That is the right result, but rounded too far. Keep more of its figures."
CLOSE = "That is close, so look for something rounded or cut short."
STRANGE_WORD = "Is {word} one of the words that the question offers?"
STRANGE_SYMBOL = "Should {symbol} be in it? Use the symbols that the question names."
RUN_TOGETHER = "{symbol} is read as one name. Write a product with * between its symbols."
CAPITALS = "Capital letters matter: {symbol} is not the question's {meant}."
