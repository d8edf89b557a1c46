// The worksheet's columns. `level` is the kind of row that a column belongs to; widths are in em.

const STAGES = [
  ["before", "Before safeguards"],
  ["with", "With safeguards"],
  ["after", "After recommendations"],
];

/** `used` names the fields that hold something in this study; a column that is usually hidden shows if it does. */
export function defineColumns(criteria, used) {
  const column = (level, field, title, width, more = {}) => {
    const key = `${level}.${field}`;
    return {
      key,
      level,
      field,
      title,
      heading: title,
      width,
      kind: "text",
      ...more,
      hidden: more.hidden && !used.includes(key),
    };
  };
  const main = (level, title, width) => column(level, "text", title, width, { main: true, grows: true, fixed: true });
  const ranking = ([stage, group]) => {
    const code = (field, title, heading, more) =>
      column("consequence", `${stage}_${field}`, `${title}, ${group.toLowerCase()}`, 2.7, {
        heading,
        stage,
        group,
        ...more,
      });
    const inUse = (field) => used.includes(`consequence.${stage}_${field}`);
    const hidden = stage === "after" && !["likelihood", ...criteria.receptors].some(inUse);
    const several = criteria.receptors.slice(1).some(inUse);
    return [
      ...criteria.receptors.map((receptor, index) =>
        code(receptor, `Severity for ${receptor}`, index || several ? `S ${receptor[0].toUpperCase()}` : "S", {
          kind: "severity",
          receptor,
          hidden: hidden || index > 0,
        }),
      ),
      code("likelihood", "Likelihood", "L", { kind: "likelihood", hidden }),
      code("risk", "Risk", "Risk", { kind: "risk", hidden, width: 3.4 }),
    ];
  };
  const notes = (level, title) => column(level, "notes", title, 9, { hidden: true, grows: true });
  return [
    main("deviation", "Deviation", 9),
    column("deviation", "item", "Deviation's tag", 6.5, { kind: "tag", hidden: true, heading: "Tag" }),
    notes("deviation", "Notes on the deviation"),
    main("cause", "Causes", 13),
    column("cause", "item", "Tag that fails", 6.5, { kind: "tag", hidden: true }),
    column("cause", "likelihood", "Likelihood of the cause", 4, {
      kind: "likelihood",
      hidden: true,
      heading: "Cause L",
    }),
    notes("cause", "Notes on the cause"),
    main("consequence", "Consequences", 14),
    ...ranking(STAGES[0]),
    main("safeguard", "Safeguards", 13),
    column("safeguard", "kind", "Kind of safeguard", 6.5, { kind: "choice", hidden: true, heading: "Kind" }),
    ...ranking(STAGES[1]),
    main("recommendation", "Recommendations", 13),
    column("recommendation", "owner", "Owner", 7, { hidden: true }),
    column("recommendation", "due", "Due", 6.5, { kind: "date", hidden: true }),
    column("recommendation", "state", "State", 5.5, { kind: "choice", hidden: true }),
    ...ranking(STAGES[2]),
    notes("consequence", "Notes"),
    column("consequence", "lopa", "LOPA", 7.2, { kind: "lopa" }),
  ];
}
