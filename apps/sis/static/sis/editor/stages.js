// Groups in series, and votes over groups.
import { noteIfAlike } from "./channels.js";
import { all, fieldOf, form, fromTemplate, one } from "./fields.js";

const MOST_GROUPS_IN_A_VOTE = 6;

// Not crypto.randomUUID, which a site served over plain HTTP does not have.
function newId() {
  const bytes = [...crypto.getRandomValues(new Uint8Array(16))];
  const digits = bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return digits.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** @type {(kind: "group" | "vote", like: HTMLElement) => HTMLElement} */
function blank(kind, like) {
  const [card, key, standIn] = [fromTemplate(`blank-${kind}-${like.dataset.role}`), newId(), `${form.dataset.newKey}`];
  for (const part of [card, ...all(card, "*")]) {
    for (const { name, value } of [...part.attributes]) {
      if (value.includes(standIn)) part.setAttribute(name, value.replaceAll(standIn, key));
    }
  }
  if (kind === "group") noteIfAlike(card);
  return card;
}

/** @type {(group: HTMLElement) => HTMLElement | null} */
const voteOf = (group) => group.closest(".sis-vote");

/** @type {(card: HTMLElement) => HTMLElement[]} */
const stagesLike = (card) => all(form, `:scope > [data-role="${card.dataset.role}"]`);

/**
 * The vote that a stage is, or a new one round it.
 * @type {(stage: HTMLElement) => HTMLElement}
 */
function asVote(stage) {
  if (stage.matches(".sis-vote")) return stage;
  const vote = blank("vote", stage);
  fieldOf(vote, "mission_h").value = fieldOf(stage, "mission_h").value;
  stage.replaceWith(vote);
  vote.append(stage);
  return vote;
}

/** @type {(group: HTMLElement) => HTMLElement | undefined} */
function stageAbove(group) {
  const stages = stagesLike(group);
  return stages[stages.indexOf(group) - 1];
}

/**
 * What each button of a group does. Each returns the group to go on in.
 * @type {Record<string, (group: HTMLElement) => HTMLElement>}
 */
export const GROUP_ACTIONS = {
  "add-in-series"(group) {
    const added = blank("group", group);
    stagesLike(group).at(-1)?.after(added);
    return added;
  },
  "add-voted": (group) => asVote(voteOf(group) ?? group).appendChild(blank("group", group)),
  "join-vote": (group) => asVote(stageAbove(group) ?? group).appendChild(group),
  "leave-vote"(group) {
    const vote = /** @type {HTMLElement} */ (voteOf(group));
    fieldOf(group, "mission_h").value = fieldOf(vote, "mission_h").value;
    vote.after(group);
    dissolveIfAlone(vote);
    return group;
  },
  "remove-group"(group) {
    const vote = voteOf(group);
    group.remove();
    if (vote) dissolveIfAlone(vote);
    return one(form, `.sis-group[data-role="${group.dataset.role}"]`);
  },
};

/** @type {(vote: HTMLElement) => void} */
function dissolveIfAlone(vote) {
  const groups = all(vote, ".sis-group");
  if (groups.length > 1) return;
  for (const group of groups) fieldOf(group, "mission_h").value = fieldOf(vote, "mission_h").value;
  vote.replaceWith(...groups);
}

/**
 * Offer the votes over as many groups as it has.
 * @type {(vote: HTMLElement) => void}
 */
export function fitVote(vote) {
  const count = Math.min(all(vote, ".sis-group").length, MOST_GROUPS_IN_A_VOTE);
  const select = /** @type {HTMLSelectElement} */ (fieldOf(vote, "vote"));
  const wanted = `${Math.min(Number(select.value[0]), count)}oo${count}`;
  for (const option of select.options) {
    const [needed, of] = option.value.split("oo").map(Number);
    const label = `${option.value}: ${needed === 1 ? "any group" : needed === of ? "every group" : `any ${needed}`}`;
    option.hidden = option.disabled = of !== count;
    if (option.text !== label) option.text = label;
  }
  select.value = wanted;
}

/**
 * Show what a group can do where it stands.
 * @type {(group: HTMLElement) => void}
 */
export function fitPlace(group) {
  const [vote, above] = [voteOf(group), stageAbove(group)];
  const isFull = (/** @type {HTMLElement} */ stage) => all(stage, ".sis-group").length >= MOST_GROUPS_IN_A_VOTE;
  const title = one(group, "[data-title]");
  const unnamed = vote ? `Group ${all(vote, ".sis-group").indexOf(group) + 1}` : `${title.dataset.title}`;
  title.textContent = fieldOf(group, "name").value.trim() || unnamed;
  fieldOf(group, "group_vote").value = vote?.dataset.key ?? "";
  one(group, "[data-own-mission]").hidden = Boolean(vote) && !fieldOf(group, "mission_h").ariaInvalid;
  one(group, "[data-do=add-voted]").hidden = Boolean(vote && isFull(vote));
  one(group, "[data-do=join-vote]").hidden = !above || isFull(above);
  one(group, "[data-do=leave-vote]").hidden = !vote;
  // A SIF needs a group of each role, so the last of one cannot go.
  one(group, "[data-do=remove-group]").hidden = all(form, `.sis-group[data-role="${group.dataset.role}"]`).length < 2;
}
