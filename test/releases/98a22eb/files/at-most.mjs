let max;

export default {
  setup({ options }) {
    ({ max } = options);
  },
  independent: (ids) => ids.length <= max,
};
