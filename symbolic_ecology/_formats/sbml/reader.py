"""SBML, read with libSBML. A species stands for its concentration or its amount, as it does in the file's formulas."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from functools import partial
from typing import Any
from xml.parsers import expat

from ..._algebra import expression as tree
from ..._algebra.expression import ONE, ZERO, Expr
from ..._errors import InputError
from ..._language import limits
from ..._language.expressions import RESERVED
from ..._language.functions import FUNCTIONS, unrepresentable
from ..draft import Definition, Draft, assemble, constant_value, located

_HARMLESS_PACKAGES = ("layout", "render", "groups", "l3v2extendedmath")


def load_libsbml() -> Any:
    try:
        import libsbml
    except ImportError:
        raise InputError("SBML needs python-libsbml: pip install python-libsbml") from None
    return libsbml


def _check_xml(text: str) -> None:
    """libSBML would expand entities, and overflows its stack on deep nesting."""
    depth = 0

    def enter(*_: object) -> None:
        nonlocal depth
        depth += 1
        if depth > limits.LEVELS:
            raise InputError(f"XML elements are nested over the limit of {limits.LEVELS} levels")

    def leave(*_: object) -> None:
        nonlocal depth
        depth -= 1

    def refuse(*_: object) -> None:
        raise InputError("an XML DOCTYPE can define entities, and SBML has no use for one. Remove it")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler, parser.StartDoctypeDeclHandler = enter, leave, refuse
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(f"this is not well-formed XML: {error}") from None


def _exact(value: float) -> Fraction:
    """The shortest decimal that gives this float, which is what the file holds."""
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number")
    return Fraction(repr(value))


def _literal(value: float) -> Expr:
    _exact(value)
    return tree.literal(repr(value).removesuffix(".0"))


class _Reader:
    def __init__(self, library: Any, document: Any) -> None:
        model = document.getModel()
        # libSBML frees every element with its document, and formulas are read later, when they are needed.
        self.library, self.document, self.model = library, document, model
        self.draft = Draft(title=model.getName() or model.getId())
        self.rules = {rule.getVariable(): rule for rule in model.getListOfRules() if rule.isSetMath()}
        self.assigned = {a.getSymbol(): a for a in model.getListOfInitialAssignments() if a.isSetMath()}
        self.species = {species.getId(): species for species in model.getListOfSpecies()}
        self.compartments = {compartment.getId(): compartment for compartment in model.getListOfCompartments()}
        self.quantities = self.species | self.compartments | {p.getId(): p for p in model.getListOfParameters()}
        others = [*model.getListOfReactions(), *model.getListOfFunctionDefinitions()]
        self.taken = {*self.quantities, *(other.getId() for other in others), *RESERVED}
        # What an identifier stands for, where that is not simply its own name.
        self.meanings = {name: tree.name(self._fresh(name)) for name in sorted(RESERVED)}
        self.functions = {function.getId() for function in model.getListOfFunctionDefinitions()}
        self.flows: dict[str, list[Expr]] = {}

    def _fresh(self, name: str) -> str:
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        return name

    def _symbol(self, identifier: str) -> Expr:
        return self.meanings.get(identifier) or tree.name(identifier)

    def read(self) -> Draft:
        model = self.model
        if model.getNumEvents():
            raise unrepresentable(f"'{model.getEvent(0).getId() or 'listOfEvents'}'", "an event")
        if any(rule.isAlgebraic() for rule in model.getListOfRules()):
            raise unrepresentable("an algebraicRule", "an algebraic equation")
        if model.getNumConstraints():
            self.draft.notes.append("the file's constraints are not part of the model")
        for name, compartment in self.compartments.items():
            if name not in self.rules and name not in self.assigned and self._stated(name) == ONE:
                self.meanings[compartment.getId()] = ONE
        for function in model.getListOfFunctionDefinitions():
            self._add_function(function)
        for reaction in model.getListOfReactions():
            with located(f"reaction '{reaction.getId()}'"):
                self._add_reaction(reaction)
        moving = {*self.flows, *(name for name, rule in self.rules.items() if rule.isRate())}
        for name in self.quantities:
            with located(f"'{name}'"):
                self._add_quantity(name, moving)
        if not self.draft.rates:
            raise InputError("nothing changes in this model: it has no reaction with a kinetic law, and no rate rule")
        limits.check_states(len(self.draft.rates))
        self._check_compartments(moving)
        self._add_initial_state(moving)
        return self.draft

    def _add_function(self, function: Any) -> None:
        arguments = tuple(f"#{place}" for place in range(function.getNumArguments()))
        scope = {function.getArgument(place).getName(): tree.name(name) for place, name in enumerate(arguments)}
        read = partial(self._formula, function.getBody(), scope)
        self.draft.definitions[f"{function.getId()}()"] = Definition(f"function '{function.getId()}'", read, arguments)

    def _add_reaction(self, reaction: Any) -> None:
        law, place = reaction.getKineticLaw(), f"reaction '{reaction.getId()}'"
        if law is None or not law.isSetMath():
            raise InputError("it has no kinetic law, so the model has no differential equations")
        if reaction.isSetFast() and reaction.getFast():
            raise unrepresentable("a fast reaction", "an algebraic equation")
        scope = {}
        for local in law.getListOfLocalParameters() if self.model.getLevel() > 2 else law.getListOfParameters():
            name = self._fresh(f"{local.getId()}_{reaction.getId()}")
            scope[local.getId()] = tree.name(name)
            self.draft.values |= {name: _exact(local.getValue())} if local.isSetValue() else {}
        speed = self._symbol(reaction.getId() or self._fresh("reaction"))
        self.draft.definitions[speed.text] = Definition(place, partial(self._formula, law.getMath(), scope))
        for sign, references in ((-ONE, reaction.getListOfReactants()), (ONE, reaction.getListOfProducts())):
            for reference in references:
                species = self.species.get(reference.getSpecies())
                if species is None:
                    raise InputError(f"there is no species '{reference.getSpecies()}'")
                flow = tree.multiply(sign, self._stoichiometry(reference), speed)
                if not species.getBoundaryCondition() and not species.getConstant():
                    self.flows.setdefault(species.getId(), []).append(flow)

    def _stoichiometry(self, reference: Any) -> Expr:
        name = reference.getId()
        if reference.isSetStoichiometryMath():
            return self._formula(reference.getStoichiometryMath().getMath(), {})
        if name in self.rules or name in self.assigned:
            self.quantities[name] = reference
            return self._symbol(name)
        if math.isnan(reference.getStoichiometry()):
            raise InputError(f"the stoichiometry of '{reference.getSpecies()}' is not given")
        found = _literal(reference.getStoichiometry()) / tree.number(reference.getDenominator())
        self.meanings |= {name: found} if name else {}
        return found

    def _size(self, name: str) -> Expr:
        """What divides the amount of a species to give the quantity that its name stands for."""
        species = self.species[name]
        compartment = self.compartments.get(species.getCompartment())
        if compartment is None:
            raise InputError(f"there is no compartment '{species.getCompartment()}'")
        # In Level 3, a compartment of no dimensions may have a size, which then counts as any other does.
        identifier = compartment.getId()
        has_size = compartment.isSetSize() or identifier in self.rules or identifier in self.assigned
        is_point = compartment.getSpatialDimensionsAsDouble() == 0 and not (self.model.getLevel() > 2 and has_size)
        return ONE if species.getHasOnlySubstanceUnits() or is_point else self._symbol(compartment.getId())

    def _stated(self, name: str) -> Expr | None:
        """The value that the element itself gives."""
        element = self.quantities[name]
        if name in self.compartments:
            return _literal(element.getSize()) if element.isSetSize() or self.model.getLevel() == 1 else None
        if name not in self.species:
            is_parameter = element.getTypeCode() == self.library.SBML_PARAMETER
            value = element.getValue() if is_parameter else element.getStoichiometry()
            return _literal(value) if math.isfinite(value) and (not is_parameter or element.isSetValue()) else None
        if element.isSetInitialAmount():
            return _literal(element.getInitialAmount()) / self._size(name)
        if not element.isSetInitialConcentration():
            return None
        volume = self._symbol(element.getCompartment()) if element.getHasOnlySubstanceUnits() else ONE
        return _literal(element.getInitialConcentration()) * volume

    def _add_quantity(self, name: str, moving: set[str]) -> None:
        symbol, rule, draft = self._symbol(name), self.rules.get(name), self.draft
        if symbol == ONE:
            return
        if rule is not None and name in self.flows:
            raise InputError("both a rule and a reaction change it")
        if rule is not None:
            table = draft.rates if rule.isRate() else draft.definitions
            table[symbol.text] = Definition(f"the rule for '{name}'", partial(self._formula, rule.getMath(), {}))
        elif name in self.flows:
            draft.rates[symbol.text] = Definition(f"species '{name}'", partial(self._balance, name))
        elif name not in self.assigned and (stated := self._stated(name)) is not None and not stated.names:
            draft.values |= {} if (value := constant_value(stated)) is None else {symbol.text: value}
        elif name in self.assigned or self._stated(name) is not None:
            draft.definitions[symbol.text] = Definition(f"'{name}'", partial(self._start, name, moving))

    def _balance(self, name: str) -> Expr:
        factor = self.species[name].getConversionFactor() or self.model.getConversionFactor()
        return (self._symbol(factor) if factor else ONE) * tree.add(*self.flows[name]) / self._size(name)

    def _start(self, name: str, moving: set[str]) -> Expr:
        """The value at time zero, in which whatever changes is replaced by a constant for its own start."""
        rule = self.rules.get(name)
        source = rule if rule is not None and rule.isAssignment() else self.assigned.get(name)
        found = self._formula(source.getMath(), {}) if source is not None else self._stated(name)
        if found is None:
            raise InputError(f"'{name}' has no initial value")
        starts = {}
        for other in found.names:
            if other in moving or other in self.rules:
                if (starts_as := f"{other}_initial") in self.taken:
                    raise InputError(f"it needs the initial value of '{other}', and the name {starts_as} is taken")
                self.draft.definitions[starts_as] = Definition(f"'{other}'", partial(self._start, other, moving))
                starts[other] = tree.name(starts_as)
            elif other not in self.quantities and other in self.draft.definitions:
                raise InputError(f"its initial value depends on the speed of the reaction '{other}', which is not read")
        return found.substitute(starts)

    def _with_rates(self, rates: dict[str, Definition]) -> dict[str, Expr]:
        """These expressions with every function and abbreviation written out."""
        system = assemble(Draft(rates, self.draft.definitions))
        return {name: system.expand(rate) for name, rate in system.rates.items()}

    def _check_compartments(self, moving: set[str]) -> None:
        for name in {species.getCompartment() for species in self.species.values()} & self.rules.keys():
            size = self._with_rates({"#": Definition(f"'{name}'", partial(self._symbol, name))})["#"]
            diluted = [s for s in self.species if s not in self.rules and self._size(s) == self._symbol(name)]
            if diluted and not size.names.isdisjoint(moving):
                raise InputError(
                    f"the compartment '{name}' changes its size, and the concentration of '{diluted[0]}' in it is "
                    "not read. Give the species as an amount, with hasOnlySubstanceUnits"
                )

    def _add_initial_state(self, moving: set[str]) -> None:
        draft = self.draft
        for name in (name for name in self.quantities if name in moving):
            try:
                start = self._with_rates({"#": Definition(f"'{name}'", partial(self._start, name, moving))})["#"]
                known = {other: tree.number(draft.values[other]) for other in start.names if other in draft.values}
                start = start.substitute(known)
                limits.Gauge({}).check(start)
                value = constant_value(start)
            except InputError:
                value = None
            if value is None:
                draft.notes.append(f"the initial value of {name} is missing or not rational, and is left out")
            else:
                draft.initial[self._symbol(name).text] = value

    def _formula(self, node: Any, scope: dict[str, Expr]) -> Expr:
        library = self.library
        if node is None:
            raise InputError("a formula is missing")
        kind, name = node.getType(), node.getName() or ""
        if kind == library.AST_NAME:
            if (
                name not in scope
                and name not in self.taken
                and name not in self.meanings
                and name not in self.quantities
            ):
                raise InputError(f"'{name}' is never declared")
            return scope.get(name) or self._symbol(name)
        if node.isInteger():
            return tree.number(node.getInteger())
        if node.isRational():
            return tree.number(node.getNumerator()) / tree.number(node.getDenominator())
        if kind == library.AST_REAL_E:
            return _literal(float(f"{node.getReal():.15g}"))
        if node.isReal() or kind == library.AST_NAME_AVOGADRO:
            return _literal(node.getReal())
        if kind in (library.AST_NAME_TIME, library.AST_FUNCTION_DELAY):
            raise unrepresentable(f"'{name}'", "explicit time" if kind == library.AST_NAME_TIME else "a delay")
        if node.isPiecewise() or node.isRelational() or node.isLogical():
            raise unrepresentable(f"'{name}'", "a switch or step")
        if kind in (library.AST_CONSTANT_PI, library.AST_CONSTANT_E):
            return tree.call("pi") if kind == library.AST_CONSTANT_PI else tree.call("exp", ONE)
        # libSBML nests a long sum to the left, one level for each term.
        children = []
        while kind in (library.AST_PLUS, library.AST_TIMES) and node.getNumChildren() == 2:
            if node.getChild(0).getType() != kind:
                break
            children.append(node.getChild(1))
            node = node.getChild(0)
        children += [node.getChild(place) for place in reversed(range(node.getNumChildren()))]
        return self._apply(kind, name, [self._formula(child, scope) for child in reversed(children)])

    def _apply(self, kind: int, name: str, args: list[Expr]) -> Expr:
        library = self.library
        if kind == library.AST_PLUS:
            return tree.add(*args)
        if kind == library.AST_TIMES:
            return tree.multiply(*args)
        if kind == library.AST_FUNCTION:
            if name not in self.functions:
                raise InputError(f"the function '{name}' is never defined")
            return tree.call(f"{name}()", *args) if args else tree.name(f"{name}()")
        if kind == library.AST_MINUS and len(args) in (1, 2):
            return (args[0] if len(args) == 2 else ZERO) - args[-1]
        if len(args) == 2:
            if kind == library.AST_DIVIDE:
                return args[0] / args[1]
            if kind in (library.AST_POWER, library.AST_FUNCTION_POWER):
                return args[0] ** args[1]
            if kind == library.AST_FUNCTION_ROOT:
                return tree.call("sqrt", args[1]) if args[0] == tree.number(2) else args[1] ** (ONE / args[0])
            if kind == library.AST_FUNCTION_LOG:
                return tree.call("log", args[1]) / tree.call("log", args[0])
        if name in FUNCTIONS and kind != library.AST_FUNCTION_LOG:
            return tree.call(name, *args)
        raise InputError(f"the MathML operator '{name or chr(kind)}' with {len(args)} arguments is not read")


def read_sbml(text: str) -> Draft:
    # The text is already decoded, so the encoding that it declares no longer holds.
    text = '<?xml version="1.0" encoding="UTF-8"?>' + re.sub(r"^\s*<\?xml[^>]*\?>", "", text)
    _check_xml(text)
    library = load_libsbml()
    document = library.readSBMLFromString(text)
    for place in range(document.getNumErrors()):
        error = document.getError(place)
        # libSBML leaves out what it cannot read, so only faults in the parts that carry no mathematics are let pass.
        if (error.isError() or error.isFatal()) and not re.search(
            "(?i)annotation|notes|xhtml|layout|render|sboterm|metaid", error.getShortMessage() + error.getPackage()
        ):
            raise InputError(
                f"line {error.getLine()}: this is not valid SBML: {' '.join(error.getMessage().split())[:400]}"
            )
    if document.getModel() is None:
        raise InputError("this is not SBML: it has no <model>")
    for package in (document.getPlugin(place).getPackageName() for place in range(document.getNumPlugins())):
        if package not in _HARMLESS_PACKAGES and document.getPackageRequired(package):
            raise InputError(f"the SBML package '{package}' is not read. Export the model as plain SBML")
    return _Reader(library, document).read()
