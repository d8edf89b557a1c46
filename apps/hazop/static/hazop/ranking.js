// Reads typed risk codes, and looks ranks up in the matrix that the server sent.

const fold = (text) => text.toLowerCase().replace(/[\s,/x×-]+/g, "");

export class Ranking {
  #criteria;

  constructor(criteria) {
    this.#criteria = criteria;
  }

  levels(kind) {
    return kind === "likelihood" ? this.#criteria.likelihoods : this.#criteria.severities;
  }

  level(kind, code) {
    return this.levels(kind).find((level) => level.code === code);
  }

  isRarer(code, than) {
    const codes = this.#criteria.likelihoods.map((level) => level.code);
    return codes.indexOf(code) > codes.indexOf(than);
  }

  cell(likelihood, severity) {
    return this.#criteria.ranks[this.#criteria.matrices.people[likelihood]?.[severity]];
  }

  /** The likelihood that counts: before safeguards, a blank one is the cause's. */
  likelihood(consequence, cause, stage) {
    return consequence[`${stage}_likelihood`] || (stage === "before" && cause?.likelihood) || "";
  }

  /** The worst receptor's {rank, severity, likelihood} at a stage, if it is ranked. */
  at(consequence, cause, stage) {
    const likelihood = this.likelihood(consequence, cause, stage);
    const { receptors, matrices, ranks } = this.#criteria;
    const codes = this.levels("severity").map(({ code }) => code);
    const given = receptors.map((receptor) => {
      const severity = consequence[`${stage}_${receptor}`];
      return { severity, order: matrices[receptor][likelihood]?.[severity] ?? -1 };
    });
    // Of two with one rank, the worse severity is shown.
    const [{ severity, order }] = given.sort(
      (a, b) => b.order - a.order || codes.indexOf(b.severity) - codes.indexOf(a.severity),
    );
    return order < 0 ? undefined : { rank: ranks[order], severity, likelihood };
  }

  /** Whether the first ranking given, or a severity in it, is one that the criteria send to LOPA. */
  needsLopa(consequence, cause) {
    const { receptors, lopa_severities: severe } = this.#criteria;
    const stages = ["before", "with", "after"];
    const severities = (stage) => receptors.map((receptor) => consequence[`${stage}_${receptor}`]).filter(Boolean);
    const stage =
      stages.find((each) => this.at(consequence, cause, each)) ?? stages.find((each) => severities(each).length);
    if (!stage) return false;
    const named = [...severities("before"), ...severities(stage)].some((code) => severe.includes(code));
    return named || Boolean(this.at(consequence, cause, stage)?.rank.lopa);
  }

  /** The fields that `text` sets when typed in a column, or a message that says why it cannot be read. */
  read(column, text) {
    const { kind, stage, field } = column;
    const severityField = `${stage}_${column.receptor ?? this.#criteria.receptors[0]}`;
    const likelihoodField = `${stage}_likelihood`;
    if (!text) {
      const all = [likelihoodField, ...this.#criteria.receptors.map((receptor) => `${stage}_${receptor}`)];
      return Object.fromEntries((kind === "risk" ? all : [field]).map((name) => [name, ""]));
    }
    const own = kind === "risk" ? undefined : this.#named(kind, text);
    if (own) return { [field]: own.code };
    const pairs = stage ? this.#pairs(text) : [];
    if (pairs.length === 1) return { [likelihoodField]: pairs[0][0], [severityField]: pairs[0][1] };
    if (pairs.length)
      return `“${text}” can be read both ways. Type ${pairs.map(([l, s]) => `L${l}S${s}`).join(" or ")}.`;
    const codes = (axis) =>
      `${axis} ${this.levels(axis)
        .map(({ code }) => code)
        .join(", ")}`;
    if (kind !== "risk") return `“${text}” is not in this study's matrix. Type a ${codes(kind)}.`;
    return `“${text}” is not in this study's matrix. Type a ${codes("likelihood")} and a ${codes("severity")}.`;
  }

  /** The codes that fit what has been typed so far. */
  suggest(column, text) {
    const typed = fold(text);
    if (column.kind !== "risk") {
      return this.levels(column.kind)
        .filter(({ code, name }) => fold(code).startsWith(typed) || fold(name).startsWith(typed))
        .map((level) => ({
          label: `${level.code}  ${level.name}`,
          detail: level.meaning[column.receptor ?? "likelihood"],
          text: level.code,
        }));
    }
    const options = [];
    for (const l of this.levels("likelihood")) {
      for (const s of this.levels("severity")) {
        if (!typed || ![l.code + s.code, s.code + l.code].some((code) => fold(code).startsWith(typed))) continue;
        const { name } = this.cell(l.code, s.code);
        options.push({
          label: `${this.spell(l.code, s.code)}  ${l.name}, ${s.name}`,
          detail: name,
          text: `L${l.code}S${s.code}`,
        });
      }
    }
    return options;
  }

  /** "B4", or "L3S4" where the bare codes could be read both ways. */
  spell(likelihood, severity) {
    return this.#pairs(likelihood + severity).length === 1 ? likelihood + severity : `L${likelihood}S${severity}`;
  }

  #named(kind, text) {
    const levels = this.levels(kind);
    const matches = (word) => word.toLowerCase() === text.toLowerCase();
    return levels.find(({ code }) => matches(code)) ?? levels.find(({ name }) => matches(name));
  }

  #pairs(text) {
    const typed = fold(text);
    const pairs = [];
    for (const { code: l } of this.levels("likelihood")) {
      for (const { code: s } of this.levels("severity")) {
        if ([l + s, s + l, `L${l}S${s}`, `S${s}L${l}`].some((form) => fold(form) === typed)) pairs.push([l, s]);
      }
    }
    return pairs;
  }
}
